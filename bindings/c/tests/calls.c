// Every function of the header, used well and used badly. It writes files where it runs.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <perron.h>

#define EXPECT(condition)                                                      \
  do {                                                                         \
    if (!(condition)) {                                                        \
      fprintf(stderr, "line %d failed: %s\n", __LINE__, perron_last_error()); \
      exit(1);                                                                 \
    }                                                                          \
  } while (0)
#define OK(call) EXPECT((call) == PERRON_CODE_OK)
#define REFUSED(call, words) \
  EXPECT((call) == PERRON_CODE_INVALID && strstr(perron_last_error(), words))
#define NEAR(found, expected) EXPECT(fabs((found) - (expected)) < 1e-9)

static const double COST[] = {3, 2}, ZEROS[] = {0, 0}, NONE[] = {INFINITY, INFINITY};
static const double SIDES[] = {4, 6}, ENTRIES[] = {1, 1, 1, 3};
static const int32_t STARTS[] = {0, 2, 4}, INDICES[] = {0, 1, 0, 1};

// max 3x + 2y with x + y <= 4 and x + 3y <= 6.
static PerronModel *sample(void) {
  PerronModel *model;
  OK(perron_model_new(&model));
  OK(perron_model_set_maximize(model, true));
  OK(perron_model_add_variables(model, 2, COST, ZEROS, NONE, NULL));
  OK(perron_model_add_rows(model, 2, ZEROS, SIDES, true, 3, STARTS, 4, INDICES, ENTRIES));
  return model;
}

// The objective, or NaN where there is none.
static double solved(PerronModel *model, const PerronOptions *options, PerronStatus expected) {
  PerronSolution *solution;
  PerronStatus status;
  double objective = NAN;
  OK(perron_model_solve(model, options, &solution));
  OK(perron_solution_status(solution, &status));
  EXPECT(status == expected);
  bool has_values = status == PERRON_STATUS_OPTIMAL || status == PERRON_STATUS_FEASIBLE;
  PerronCode code = perron_solution_number(solution, "objective", &objective);
  EXPECT(code == (has_values ? PERRON_CODE_OK : PERRON_CODE_ABSENT));
  perron_solution_free(solution);
  return objective;
}

static void changes_are_solved(void) {
  PerronModel *model = sample();
  NEAR(solved(model, NULL, PERRON_STATUS_OPTIMAL), 12);
  OK(perron_model_set_bounds(model, 0, 0, 1));
  NEAR(solved(model, NULL, PERRON_STATUS_OPTIMAL), 3 + 10.0 / 3);
  OK(perron_model_set_integer(model, 1, true));
  OK(perron_model_set_offset(model, 100));
  NEAR(solved(model, NULL, PERRON_STATUS_OPTIMAL), 105);
  OK(perron_model_set_coefficient(model, 1, 1, 2));
  OK(perron_model_set_cost(model, 0, 1));
  NEAR(solved(model, NULL, PERRON_STATUS_OPTIMAL), 106);
  OK(perron_model_set_row_bounds(model, 0, 9, 10));
  solved(model, NULL, PERRON_STATUS_INFEASIBLE);
  OK(perron_model_remove_rows(model, 2, (size_t[]){1, 0}));
  solved(model, NULL, PERRON_STATUS_UNBOUNDED);
  perron_model_free(model);
}

static void answers_are_read(void) {
  PerronModel *model = sample();
  PerronSolution *solution;
  const char *reason;
  double out[2];
  OK(perron_model_solve(model, NULL, &solution));
  perron_model_free(model);
  OK(perron_solution_array(solution, "duals", 2, out));
  EXPECT(out[0] == 3 && out[1] == 0);
  OK(perron_solution_array(solution, "reduced_costs", 2, out));
  EXPECT(out[0] == 0 && out[1] == -1);
  OK(perron_solution_reason(solution, &reason));
  EXPECT(!*reason);
  EXPECT(perron_solution_array(solution, "ray", 2, out) == PERRON_CODE_ABSENT);
  REFUSED(perron_solution_array(solution, "values", 1, out), "has 2 entries, not 1");
  REFUSED(perron_solution_array(solution, "values", 2, NULL), "`out` is NULL");
  REFUSED(perron_solution_array(solution, "value", 2, out), "`value`");
  REFUSED(perron_solution_number(solution, NULL, out), "`name` is NULL");
  REFUSED(perron_solution_number(solution, "\xff", out), "UTF-8");
  REFUSED(perron_solution_status(solution, NULL), "`out` is NULL");
  REFUSED(perron_solution_reason(NULL, &reason), "`solution` is NULL");
  perron_solution_free(solution);

  const double matrix[] = {1, -1, 1, 1}, q[] = {2, -10};
  OK(perron_lcp_solve(4, matrix, 2, q, NULL, &solution));
  OK(perron_solution_array(solution, "values", 2, out));
  NEAR(out[0], 4);
  NEAR(out[1], 6);
  perron_solution_free(solution);
  REFUSED(perron_lcp_solve(3, matrix, 2, q, NULL, &solution), "square");
  EXPECT(solution == NULL);
}

static void files_are_written_and_read(void) {
  PerronModel *model = sample();
  char name[3];
  OK(perron_model_write(model, "sample.lp"));
  EXPECT(perron_model_write(model, "sample.cnf") == PERRON_CODE_UNSUPPORTED);
  perron_model_free(model);
  OK(perron_model_read("sample.lp", &model));
  NEAR(solved(model, NULL, PERRON_STATUS_OPTIMAL), 12);
  OK(perron_model_variable_name(model, 1, sizeof name, name));
  EXPECT(!strcmp(name, "x2"));
  REFUSED(perron_model_variable_name(model, 1, 2, name), "needs 3 bytes");
  REFUSED(perron_model_variable_name(model, 2, sizeof name, name), "no variable 2");
  EXPECT(!*perron_model_warnings(model) && !*perron_model_warnings(NULL));
  perron_model_free(model);

  FILE *odd = fopen("odd.lp", "w");
  EXPECT(odd && fputs("Minimize\n x\nGenerals\n y\nEnd\n", odd) >= 0 && !fclose(odd));
  OK(perron_model_read("odd.lp", &model));
  EXPECT(strstr(perron_model_warnings(model), "odd.lp:4: an integer variable is in no row"));
  perron_model_free(model);

  EXPECT(rename("sample.lp", "sample.mps") == 0);
  EXPECT(perron_model_read("sample.mps", &model) == PERRON_CODE_INPUT && !model);
  EXPECT(perron_model_read("sample.lp", &model) == PERRON_CODE_IO);
  REFUSED(perron_model_read(NULL, &model), "`path` is NULL");
}

static void bad_arguments_change_nothing(void) {
  PerronModel *m = sample();
  const int32_t falling[] = {0, 5, 4}, outside[] = {0, 1, 0, 2}, negative[] = {0, 1, -1, 1};
  const double not_numbers[] = {1, NAN, 1, 1};
  REFUSED(perron_model_new(NULL), "`out` is NULL");
  REFUSED(perron_model_set_cost(NULL, 0, 1), "`model` is NULL");
  REFUSED(perron_model_set_cost(m, 2, 1), "no variable 2");
  REFUSED(perron_model_set_bounds(m, 0, NAN, 1), "not a number");
  REFUSED(perron_model_set_row_bounds(m, -1, 0, 1), "no row");
  REFUSED(perron_model_remove_rows(m, 2, (size_t[]){0, 2}), "no row 2");
  REFUSED(perron_model_add_variables(m, 2, COST, NULL, NONE, NULL), "`lower` is NULL");
  REFUSED(perron_model_add_variables(m, -1, COST, ZEROS, NONE, NULL), "cannot hold");
  REFUSED(perron_model_add_rows(m, 2, ZEROS, SIDES, 0, 2, STARTS, 4, INDICES, ENTRIES), "starts");
  REFUSED(perron_model_add_rows(m, 2, ZEROS, SIDES, 0, 3, STARTS, 3, INDICES, ENTRIES), "starts");
  REFUSED(perron_model_add_rows(m, 2, ZEROS, SIDES, 0, 3, falling, 4, INDICES, ENTRIES), "rise");
  REFUSED(perron_model_add_rows(m, 2, ZEROS, SIDES, 0, 3, STARTS, 4, outside, ENTRIES), "index 2");
  REFUSED(perron_model_add_rows(m, 2, ZEROS, SIDES, 1, 3, STARTS, 4, negative, ENTRIES), "-1");
  REFUSED(perron_model_add_rows(m, 2, ZEROS, SIDES, 0, 3, STARTS, 4, INDICES, not_numbers), "finite");
  REFUSED(perron_model_solve(m, NULL, NULL), "`out` is NULL");
  OK(perron_model_add_variables(m, 0, NULL, NULL, NULL, NULL));

  size_t variables, rows;
  OK(perron_model_size(m, &variables, &rows));
  EXPECT(variables == 2 && rows == 2);
  NEAR(solved(m, NULL, PERRON_STATUS_OPTIMAL), 12);
  perron_model_free(m);
  perron_model_free(NULL);
  perron_options_free(NULL);
  perron_solution_free(NULL);
  perron_cancel_token_free(NULL);
}

static void keep_value(void *last, size_t count, const double *values) {
  *(double *)last = count == 2 ? 3 * values[0] + 2 * values[1] : NAN;
}

static void keep_seconds(void *seconds, const PerronProgress *progress) {
  *(double *)seconds = progress->seconds;
}

static void options_take_effect(void) {
  PerronModel *model = sample();
  PerronOptions *options;
  PerronSolution *solution;
  PerronCancelToken *token;
  double last = 0, seconds = -1;
  OK(perron_model_set_integer(model, 0, true));
  OK(perron_options_new(&options));
  REFUSED(perron_options_set(options, "threads", 0), "threads must be");
  REFUSED(perron_options_set(options, "lp_method", 3), "0, 1 or 2");
  REFUSED(perron_options_set(options, "seed", 0.5), "whole");
  REFUSED(perron_options_set(options, "time_limit", NAN), "at least 0");
  REFUSED(perron_options_set(options, "speed", 1), "no option `speed`");
  REFUSED(perron_options_on_solution(options, NULL, NULL), "`callback` is NULL");
  REFUSED(perron_options_set(options, "cuts.gomory", 2), "from 0 to 1");
  PerronParameter parameter;
  for (size_t k = 0; k < perron_parameter_count(); k++) {
    OK(perron_parameter(k, &parameter));
    OK(perron_options_set(options, parameter.name, parameter.default_value));
  }
  REFUSED(perron_parameter(perron_parameter_count(), &parameter), "no parameter");
  OK(perron_options_set(options, "time_limit", INFINITY));
  OK(perron_options_set(options, "threads", 1));
  OK(perron_options_on_solution(options, keep_value, &last));
  OK(perron_options_on_progress(options, keep_seconds, &seconds));
  NEAR(solved(model, options, PERRON_STATUS_OPTIMAL), 12);
  EXPECT(last == 12 && seconds >= 0);

  OK(perron_options_set_start(options, 1, ZEROS));
  REFUSED(perron_model_solve(model, options, &solution), "start");
  OK(perron_options_set_start(options, 2, (double[]){1, 1}));
  OK(perron_cancel_token_new(&token));
  OK(perron_options_set_cancel_token(options, token));
  OK(perron_cancel_token_cancel(token));
  perron_cancel_token_free(token);
  NEAR(solved(model, options, PERRON_STATUS_FEASIBLE), 5);
  perron_options_free(options);
  perron_model_free(model);
}

static void contents_are_read_and_changed(void) {
  PerronModel *model = sample();
  PerronSolution *solution;
  double numbers[4], count;
  int32_t starts[3], indices[4];
  char name[8];
  const char *start;
  OK(perron_model_add_column(model, 10, 0, 1, 2, INDICES, (double[]){2, 5}));
  OK(perron_model_remove_variables(model, 1, (size_t[]){1}));
  OK(perron_model_number(model, "entries", &count));
  OK(perron_model_matrix(model, 3, starts, (size_t)count, indices, numbers));
  EXPECT(starts[1] == 2 && indices[3] == 1 && numbers[3] == 5);
  REFUSED(perron_model_matrix(model, 3, starts, 3, indices, numbers), "4 entries");
  OK(perron_model_array(model, "cost", 2, numbers));
  EXPECT(numbers[0] == 3 && numbers[1] == 10);
  OK(perron_model_set_names(model, true, 1, 1, (const char *[]){"labour"}));
  OK(perron_model_row_name(model, 1, sizeof name, name));
  EXPECT(!strcmp(name, "labour"));
  OK(perron_model_solve(model, NULL, &solution));
  OK(perron_solution_array(solution, "activities", 2, numbers));
  NEAR(numbers[0] + numbers[1], 10);
  OK(perron_solution_start(solution, &start));
  EXPECT(!*start);
  perron_solution_free(solution);
  perron_model_free(model);
}

// Keeps x within the limit in `context`.
static void limit_x(void *context, size_t count, const double *values, PerronRows *rows) {
  double limit = *(double *)context;
  EXPECT(count == 3);
  if (!(values[0] <= limit)) OK(perron_rows_add(rows, -INFINITY, limit, 1, INDICES, ENTRIES));
}

static void choices_and_callbacks_count(void) {
  PerronModel *model = sample();
  PerronOptions *options;
  PerronSolution *solution;
  double limit = 2;
  OK(perron_model_add_variables(model, 1, (double[]){-1}, ZEROS, ENTRIES, (bool[]){true}));
  REFUSED(perron_model_set_indicator(model, 0, 0, false), "0-1 variable");
  OK(perron_model_set_indicator(model, 0, 2, false));
  NEAR(solved(model, NULL, PERRON_STATUS_OPTIMAL), 17);
  OK(perron_options_new(&options));
  OK(perron_options_on_lazy_constraints(options, limit_x, &limit));
  OK(perron_options_on_user_cuts(options, limit_x, &limit));
  NEAR(solved(model, options, PERRON_STATUS_OPTIMAL), 6 + 8.0 / 3);
  REFUSED(perron_model_add_sos(model, 3, 2, INDICES, SIDES), "1 or 2");
  OK(perron_model_add_sos(model, 1, 2, INDICES, SIDES));
  NEAR(solved(model, options, PERRON_STATUS_OPTIMAL), 6);
  OK(perron_model_set_bounds(model, 0, 3, INFINITY));
  OK(perron_model_set_semi_continuous(model, 0, true));
  NEAR(solved(model, options, PERRON_STATUS_OPTIMAL), 4);
  limit = NAN;
  REFUSED(perron_model_solve(model, options, &solution), "not a number");
  perron_options_free(options);
  perron_model_free(model);
}

int main(void) {
  EXPECT(strchr(perron_version(), '.') && !*perron_last_error());
  changes_are_solved();
  answers_are_read();
  files_are_written_and_read();
  bad_arguments_change_nothing();
  options_take_effect();
  contents_are_read_and_changed();
  choices_and_callbacks_count();
  return 0;
}
