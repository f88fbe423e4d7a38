=obj= 13.5
x 3
y 0.5
