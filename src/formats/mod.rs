//! Reading and writing models and solutions, one file a format.
