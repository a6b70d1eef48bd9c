"""The Dynare statements, by what is done with them."""

PERTURBATIONS = ("stoch_simul", "ramsey_policy", "discretionary_policy", "osr")
SIMULATIONS = ("simul", "perfect_foresight_solver", "occbin_solver")
RUNS = (*PERTURBATIONS, *SIMULATIONS)
FORECASTS = ("forecast", "conditional_forecast")
PLANNERS = ("ramsey_model", "ramsey_policy", "discretionary_policy")
COMMANDS = (
    *RUNS,
    *FORECASTS,
    *("estimation", "steady", "check", "ramsey_model", "perfect_foresight_setup", "occbin_setup"),
    "load_params_and_steady_state",
)
SILENT = frozenset(["resid", "model_local_variable"])

# Skipped to their `;`. Any other unknown word starts a MATLAB line.
_COMMANDS = """
    basic_plan bvar_density bvar_forecast calib_smoother collect_latex_files compilation_setup
    det_cond_forecast dsample dynare_sensitivity dynasave dynatype
    evaluate_planner_objective flip_plan generate_trace_plots identification
    init_plan initial_condition_decomposition markov_switching method_of_moments model_comparison
    model_diagnostics model_info ms_compute_mdd ms_compute_probabilities ms_estimation ms_forecast
    ms_irf ms_simulation ms_variance_decomposition occbin_graph occbin_write_regimes
    plot_conditional_forecast
    plot_shock_decomposition posterior_function prior_function realtime_shock_decomposition rplot
    save_params_and_steady_state sbvar set_time shock_decomposition smoother2histval
    squeeze_shock_decomposition svar unit_root_vars varexobs write_latex_definitions
    write_latex_dynamic_model write_latex_original_model write_latex_parameter_table
    write_latex_prior_table write_latex_static_model write_latex_steady_state_model
"""
# To pass over one of these can change the results of later commands.
MAY_MATTER = ("histval_file", "smoother2histval", "method_of_moments", "det_cond_forecast")
SKIPPED_COMMANDS = frozenset([*_COMMANDS.split(), *MAY_MATTER])

# These two leave a solution as it is, but would change a likelihood.
ESTIMATION_BLOCKS = ("filter_initial_state", "heteroskedastic_shocks")
_BLOCKS = """
    epilogue generate_irfs homotopy_setup init2shocks irf_calibration
    matched_moments moment_calibration shock_groups svar_identification
"""
SKIPPED_BLOCKS = frozenset([*_BLOCKS.split(), *ESTIMATION_BLOCKS])

_REFUSED = {
    "deterministic shocks": "varexo_det mshocks",
    "trends in the data": "deterministic_trends",
    "constraints on the planner": "ramsey_constraints",
    "paths with repeated surprises": "extended_path "
    "perfect_foresight_with_expectation_errors_setup "
    "perfect_foresight_with_expectation_errors_solver",
    "other files": "external_function initval_file",
    "auxiliary models": "var_model trend_component_model var_expectation_model pac_model",
    "editing the model": "change_type model_remove model_replace model_options var_remove "
    "estimated_params_remove",
}
REFUSED = {word: topic for topic, words in _REFUSED.items() for word in words.split()}

_SHAPES = "normal beta gamma weibull uniform inv_gamma inv_gamma1 inv_gamma2"
PRIOR_SHAPES = frozenset(f"{shape}_pdf" for shape in _SHAPES.split())
