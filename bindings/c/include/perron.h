// Perron: an engine for 0-1, integer and linear programs and complementarity problems.
//
// A call that can fail returns a PerronCode, and perron_last_error() says why. It then
// changes nothing, except that a handle that it was to make is set to NULL.
//
// A pointer must be NULL, or valid for the call: a handle that is not yet freed, text that
// ends in a zero byte, or an array as long as its count says. NULL is an error, except for
// an array of no entries and where a function says otherwise. Arrays are copied. Indices
// count from 0. A bound of 1e20 or more, or INFINITY, is none, unless the two bounds are equal.
//
// Any thread may use a handle. A call that takes it without `const` must be its only user.

#ifndef PERRON_H
#define PERRON_H

// Written by cbindgen from bindings/c/src. Change it there.

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// How a call ended. Later releases may add codes.
typedef enum PerronCode {
  // It did what was asked. A solve may still have any status.
  PERRON_CODE_OK = 0,
  // A pointer is NULL, a size or an index is wrong, or a value makes no sense.
  PERRON_CODE_INVALID = 1,
  // A file could not be read or written.
  PERRON_CODE_IO = 2,
  // A file's content is wrong.
  PERRON_CODE_INPUT = 3,
  // The method or format cannot take this model.
  PERRON_CODE_UNSUPPORTED = 4,
  // The solution does not have what was asked for.
  PERRON_CODE_ABSENT = 5,
  // A bug in Perron. A model that was passed should only be freed.
  PERRON_CODE_INTERNAL = 6,
} PerronCode;

// What a solve established. Later releases may add statuses.
typedef enum PerronStatus {
  // No solution and no proof.
  PERRON_STATUS_UNKNOWN = 0,
  // A checked solution, proven within the gap; also a solved complementarity problem.
  PERRON_STATUS_OPTIMAL = 1,
  // A checked solution, not proven best.
  PERRON_STATUS_FEASIBLE = 2,
  // Proven to have no solution.
  PERRON_STATUS_INFEASIBLE = 3,
  // Proven to have solutions of any value.
  PERRON_STATUS_UNBOUNDED = 4,
} PerronStatus;

// Stops solves from another thread.
typedef struct PerronCancelToken PerronCancelToken;

// A program that can be changed and solved again.
typedef struct PerronModel PerronModel;

// Settings for any number of solves.
typedef struct PerronOptions PerronOptions;

// Collects the rows that one call of a callback returns. It lasts until that call returns.
typedef struct PerronRows PerronRows;

// The answer to a solve. It does not depend on its model.
typedef struct PerronSolution PerronSolution;

// The state of a running solve. A figure that is not yet known is NaN. Later releases may
// add fields at the end.
typedef struct PerronProgress {
  // The value of the best solution so far.
  double objective;
  // The best proven bound so far.
  double bound;
  // The relative distance between the two.
  double gap;
  // Wall time since the solve began.
  double seconds;
  // Nodes searched.
  uint64_t nodes;
  // Pivots made, and interior-point steps.
  uint64_t iterations;
  // The objective at a linear program's current point, which is neither checked nor proven.
  double estimate;
} PerronProgress;

// A switch or a number that `perron_options_set` takes. Its strings last as long as the process.
typedef struct PerronParameter {
  // Such as "cuts.gomory".
  const char *name;
  // A line of help.
  const char *about;
  // A switch is on at 1 and off at 0.
  double default_value;
  // The least value that it takes.
  double min;
  // The greatest.
  double max;
} PerronParameter;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "0.1.0".
const char *perron_version(void);

// Why this thread's last failed call failed, in UTF-8. It holds until the thread's next
// failure, and is empty before the first.
const char *perron_last_error(void);

// Has `callback` asked about each point that is a solution of the model so far. It adds rows that
// the point violates, or none to accept it. They hold for the rest of the solve, and are not added
// to the model. It may run on several threads at once, and must return, not throw or jump.
enum PerronCode perron_options_on_lazy_constraints(struct PerronOptions *options,
                                                   void (*callback)(void *context,
                                                                    size_t count,
                                                                    const double *values,
                                                                    struct PerronRows *rows),
                                                   void *context);

// Has `callback` asked about fractional points, on the same terms. It may add cuts: rows that
// every solution meets. The search is free to ignore them.
enum PerronCode perron_options_on_user_cuts(struct PerronOptions *options,
                                            void (*callback)(void *context,
                                                             size_t count,
                                                             const double *values,
                                                             struct PerronRows *rows),
                                            void *context);

// Adds the row `lower <= a'x <= upper`, with `count` entries. A row that is malformed, or for which
// this call fails, makes the solve fail.
enum PerronCode perron_rows_add(struct PerronRows *rows,
                                double lower,
                                double upper,
                                size_t count,
                                const int32_t *indices,
                                const double *values);

// Gives "offset", "maximize" (0 or 1) or "entries", which is the number of coefficients.
enum PerronCode perron_model_number(const struct PerronModel *model, const char *name, double *out);

// Copies "cost", "lower", "upper", "integer" or "semi_continuous" (both 0 or 1), with `count` the
// number of variables; or "row_lower" or "row_upper", with `count` the number of rows.
enum PerronCode perron_model_array(const struct PerronModel *model,
                                   const char *name,
                                   size_t count,
                                   double *out);

// Copies the matrix by row, in the form that `perron_model_add_rows` takes.
enum PerronCode perron_model_matrix(const struct PerronModel *model,
                                    size_t start_count,
                                    int32_t *starts,
                                    size_t entry_count,
                                    int32_t *indices,
                                    double *values);

// Copies a row's name and a zero byte to `out`, which has room for `size` bytes.
enum PerronCode perron_model_row_name(const struct PerronModel *model,
                                      size_t row,
                                      size_t size,
                                      char *out);

// Names `count` variables or, if `of_rows`, rows, from the index `first` on.
enum PerronCode perron_model_set_names(struct PerronModel *model,
                                       bool of_rows,
                                       size_t first,
                                       size_t count,
                                       const char *const *names);

// Adds a continuous variable with `count` coefficients in the rows at `indices`.
enum PerronCode perron_model_add_column(struct PerronModel *model,
                                        double cost,
                                        double lower,
                                        double upper,
                                        size_t count,
                                        const int32_t *indices,
                                        const double *values);

// Removes the `count` variables at these indices. Later variables move down.
enum PerronCode perron_model_remove_variables(struct PerronModel *model,
                                              size_t count,
                                              const size_t *variables);

// Makes a row an indicator constraint: it need only hold while the 0-1 `variable` has `value`.
enum PerronCode perron_model_set_indicator(struct PerronModel *model,
                                           size_t row,
                                           size_t variable,
                                           bool value);

// Adds a special ordered set of `count` variables. Of `kind` 1, one of them may differ from zero.
// Of `kind` 2, two may that are neighbours in the order of the weights.
enum PerronCode perron_model_add_sos(struct PerronModel *model,
                                     int32_t kind,
                                     size_t count,
                                     const int32_t *indices,
                                     const double *weights);

// Sets whether a variable may be zero as well as within its bounds.
enum PerronCode perron_model_set_semi_continuous(struct PerronModel *model,
                                                 size_t variable,
                                                 bool semi_continuous);

// Makes an empty model, to be minimised.
enum PerronCode perron_model_new(struct PerronModel **out);

// Reads an MPS, LP, CNF, OPB or knapsack file, which may be gzipped. Show the user its
// `perron_model_warnings`.
enum PerronCode perron_model_read(const char *path, struct PerronModel **out);

// The places in the model's file that other programs may read differently, one a line, in UTF-8.
// It is empty if there are none, and holds until the model is freed.
const char *perron_model_warnings(const struct PerronModel *model);

// Writes the model in the format that the path's extension names.
enum PerronCode perron_model_write(const struct PerronModel *model, const char *path);

// Frees a model. NULL is allowed.
void perron_model_free(struct PerronModel *model);

// Gives the numbers of variables and of rows.
enum PerronCode perron_model_size(const struct PerronModel *model, size_t *variables, size_t *rows);

// Copies a variable's name and a zero byte to `out`, which has room for `size` bytes.
enum PerronCode perron_model_variable_name(const struct PerronModel *model,
                                           size_t variable,
                                           size_t size,
                                           char *out);

// Adds `count` variables. `integer` may be NULL, when all are continuous.
enum PerronCode perron_model_add_variables(struct PerronModel *model,
                                           size_t count,
                                           const double *cost,
                                           const double *lower,
                                           const double *upper,
                                           const bool *integer);

// Adds `count` rows `lower <= A x <= upper`. Row k of A, or column k if `by_column`, is
// the entries from `starts[k]` up to `starts[k + 1]`. So `start_count` is one more than the
// number of new rows, or of all variables, and the last start is `entry_count`. Entries may
// come in any order, and those in one place are summed.
enum PerronCode perron_model_add_rows(struct PerronModel *model,
                                      size_t count,
                                      const double *lower,
                                      const double *upper,
                                      bool by_column,
                                      size_t start_count,
                                      const int32_t *starts,
                                      size_t entry_count,
                                      const int32_t *indices,
                                      const double *values);

// Removes the `count` rows at these indices. Later rows move down.
enum PerronCode perron_model_remove_rows(struct PerronModel *model,
                                         size_t count,
                                         const size_t *rows);

// Sets whether the objective is maximised.
enum PerronCode perron_model_set_maximize(struct PerronModel *model, bool maximize);

// Sets the constant term of the objective.
enum PerronCode perron_model_set_offset(struct PerronModel *model, double offset);

// Sets a variable's coefficient in the objective.
enum PerronCode perron_model_set_cost(struct PerronModel *model, size_t variable, double cost);

// Sets a variable's least and greatest value.
enum PerronCode perron_model_set_bounds(struct PerronModel *model,
                                        size_t variable,
                                        double lower,
                                        double upper);

// Sets whether a variable must be a whole number.
enum PerronCode perron_model_set_integer(struct PerronModel *model, size_t variable, bool integer);

// Sets the least and greatest value of a row's sum.
enum PerronCode perron_model_set_row_bounds(struct PerronModel *model,
                                            size_t row,
                                            double lower,
                                            double upper);

// Sets a variable's coefficient in a row.
enum PerronCode perron_model_set_coefficient(struct PerronModel *model,
                                             size_t row,
                                             size_t variable,
                                             double value);

// Solves the model, from its last basis or solution if it has one. `options` may be NULL.
enum PerronCode perron_model_solve(struct PerronModel *model,
                                   const struct PerronOptions *options,
                                   struct PerronSolution **out);

// Makes the default options: all cores, a gap of 0 and no limits.
enum PerronCode perron_options_new(struct PerronOptions **out);

// Frees options. NULL is allowed.
void perron_options_free(struct PerronOptions *options);

// Sets "time_limit" (seconds), "gap", "absolute_gap", "threads", "node_limit", "iteration_limit",
// "memory_limit" (bytes), "seed", "deterministic" (0 or 1), "method" (0 for auto, 1 for the paper's)
// or "lp_method" (0 for auto, 1 for the simplex, 2 for the interior point), or any of the parameters
// that `perron_parameter` lists.
// A double holds whole numbers exactly only up to 2^53.
enum PerronCode perron_options_set(struct PerronOptions *options,
                                   const char *name,
                                   double value);

// Gives a first solution, one value a variable, with NaN for an unknown one. One that is partial or
// slightly wrong is completed and repaired; see `perron_solution_start`.
enum PerronCode perron_options_set_start(struct PerronOptions *options,
                                         size_t count,
                                         const double *values);

// Has `callback` called about ten times a second, from any of the solve's threads. It must
// return, not throw or jump. `context` is only passed on, and may be NULL.
enum PerronCode perron_options_on_progress(struct PerronOptions *options,
                                           void (*callback)(void *context,
                                                            const struct PerronProgress *progress),
                                           void *context);

// Has `callback` called with each better solution, on the same terms as for progress. The
// values last until it returns.
enum PerronCode perron_options_on_solution(struct PerronOptions *options,
                                           void (*callback)(void *context,
                                                            size_t count,
                                                            const double *values),
                                           void *context);

// Has solves stop, as at a time limit, once `token` is cancelled. It may be freed at any time.
enum PerronCode perron_options_set_cancel_token(struct PerronOptions *options,
                                                const struct PerronCancelToken *token);

// Makes a token that is not cancelled.
enum PerronCode perron_cancel_token_new(struct PerronCancelToken **out);

// Cancels for good. Any thread, callback or signal handler may call it.
enum PerronCode perron_cancel_token_cancel(const struct PerronCancelToken *token);

// Frees a token. NULL is allowed.
void perron_cancel_token_free(struct PerronCancelToken *token);

// How many parameters there are.
size_t perron_parameter_count(void);

// Describes one parameter, counted from 0.
enum PerronCode perron_parameter(size_t index, struct PerronParameter *out);

// Finds `u >= 0` with `w = M u + q >= 0` and `u'w = 0`. `matrix` is the rows of M end to
// end, so `entry_count` is `order * order`. `options` may be NULL. The "values" are `u`.
enum PerronCode perron_lcp_solve(size_t entry_count,
                                 const double *matrix,
                                 size_t order,
                                 const double *q,
                                 const struct PerronOptions *options,
                                 struct PerronSolution **out);

// Gives the status.
enum PerronCode perron_solution_status(const struct PerronSolution *solution,
                                       enum PerronStatus *out);

// Gives why the status is weaker than asked for, when no limit explains it; else "". The
// text lasts as long as the solution.
enum PerronCode perron_solution_reason(const struct PerronSolution *solution, const char **out);

// Gives what became of the start: "accepted", "completed", "repaired" or "dropped", or "" if there
// was none. The text lasts as long as the solution.
enum PerronCode perron_solution_start(const struct PerronSolution *solution, const char **out);

// Gives "objective", "bound", "gap", "seconds", "nodes" or "iterations".
enum PerronCode perron_solution_number(const struct PerronSolution *solution,
                                       const char *name,
                                       double *out);

// Copies "values", "activities" (the rows' sums) or, for a linear program, "duals", "reduced_costs"
// or "ray" to `out`. `count` must be the number of rows for activities, duals and the ray that
// proves infeasibility, and else the number of variables.
enum PerronCode perron_solution_array(const struct PerronSolution *solution,
                                      const char *name,
                                      size_t count,
                                      double *out);

// Frees a solution. NULL is allowed.
void perron_solution_free(struct PerronSolution *solution);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PERRON_H */
