"""The Dynare statements that are not carried out, by what is done with them."""

SILENT = frozenset(["steady", "check", "resid", "model_local_variable"])

# Skipped to their `;`. Any other unknown word starts a MATLAB line.
_COMMANDS = """
    basic_plan bvar_density bvar_forecast calib_smoother collect_latex_files compilation_setup
    conditional_forecast det_cond_forecast dsample dynare_sensitivity dynasave dynatype
    evaluate_planner_objective flip_plan forecast generate_trace_plots histval_file identification
    init_plan initial_condition_decomposition markov_switching method_of_moments model_comparison
    model_diagnostics model_info ms_compute_mdd ms_compute_probabilities ms_estimation ms_forecast
    ms_irf ms_simulation ms_variance_decomposition plot_conditional_forecast
    plot_shock_decomposition posterior_function prior_function realtime_shock_decomposition rplot
    save_params_and_steady_state sbvar set_time shock_decomposition smoother2histval
    squeeze_shock_decomposition svar unit_root_vars varexobs write_latex_definitions
    write_latex_dynamic_model write_latex_original_model write_latex_parameter_table
    write_latex_prior_table write_latex_static_model write_latex_steady_state_model
"""
SKIPPED_COMMANDS = frozenset(_COMMANDS.split())

# These three leave a solution as it is, but would change a likelihood.
ESTIMATION_BLOCKS = ("observation_trends", "filter_initial_state", "heteroskedastic_shocks")
_BLOCKS = """
    conditional_forecast_paths epilogue generate_irfs histval init2shocks irf_calibration
    matched_moments moment_calibration shock_groups svar_identification
"""
SKIPPED_BLOCKS = frozenset([*_BLOCKS.split(), *ESTIMATION_BLOCKS])

_REFUSED = {
    "deterministic shocks": "varexo_det mshocks",
    "trends in the data": "deterministic_trends",
    "optimal policy": "planner_objective ramsey_model ramsey_policy ramsey_constraints "
    "discretionary_policy osr osr_params osr_params_bounds optim_weights",
    "occasionally binding constraints": "occbin_constraints occbin_setup occbin_solver "
    "occbin_graph occbin_write_regimes",
    "perfect foresight": "perfect_foresight_setup perfect_foresight_solver simul endval "
    "extended_path perfect_foresight_with_expectation_errors_setup "
    "perfect_foresight_with_expectation_errors_solver",
    "other files": "external_function initval_file load_params_and_steady_state",
    "auxiliary models": "var_model trend_component_model var_expectation_model pac_model",
    "editing the model": "change_type model_remove model_replace model_options var_remove "
    "estimated_params_remove homotopy_setup",
}
REFUSED = {word: topic for topic, words in _REFUSED.items() for word in words.split()}

_SHAPES = "normal beta gamma weibull uniform inv_gamma inv_gamma1 inv_gamma2"
PRIOR_SHAPES = frozenset(f"{shape}_pdf" for shape in _SHAPES.split())
