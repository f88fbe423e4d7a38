// How many chairs and tables to make, and what more wood would be worth.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <perron.h>

static void check(PerronCode code) {
  if (code != PERRON_CODE_OK) {
    fprintf(stderr, "error: %s\n", perron_last_error());
    exit(1);
  }
}

static void solve_and_print(PerronModel *model, const PerronOptions *options) {
  PerronSolution *solution;
  double profit, made[2];
  check(perron_model_solve(model, options, &solution));
  check(perron_solution_number(solution, "objective", &profit));
  check(perron_solution_array(solution, "values", 2, made));
  printf("%g chairs and %g tables earn %g\n", made[0], made[1], profit);
  perron_solution_free(solution);
}

int main(void) {
  const double profit[] = {45, 80}, least[] = {0, 0}, most[] = {40, INFINITY};
  const bool whole[] = {true, true};
  // Wood: 5 chairs + 20 tables <= 400. Labour: 10 chairs + 15 tables <= 450.
  const double lower[] = {-INFINITY, -INFINITY}, upper[] = {400, 450};
  const int32_t starts[] = {0, 2, 4}, columns[] = {0, 1, 0, 1};
  const double uses[] = {5, 20, 10, 15};

  PerronModel *model;
  PerronOptions *options;
  check(perron_model_new(&model));
  check(perron_model_set_maximize(model, true));
  check(perron_model_add_variables(model, 2, profit, least, most, whole));
  check(perron_model_add_rows(model, 2, lower, upper, false, 3, starts, 4, columns, uses));
  check(perron_options_new(&options));
  check(perron_options_set(options, "time_limit", 60));
  solve_and_print(model, options);

  check(perron_model_set_row_bounds(model, 0, -INFINITY, 600));
  solve_and_print(model, options);

  perron_options_free(options);
  perron_model_free(model);
  return 0;
}
