//! The headings that PEtab gives a meaning, and which of them each kind of table has.

pub const CONDITION_ID: &str = "conditionId";
pub const CONDITION_NAME: &str = "conditionName";
pub const ESTIMATE: &str = "estimate";
pub const EXPERIMENT_ID: &str = "experimentId";
pub const LOWER_BOUND: &str = "lowerBound";
pub const MEASUREMENT: &str = "measurement";
pub const MODEL_ENTITY_ID: &str = "modelEntityId";
pub const MODEL_ID: &str = "modelId";
pub const NOISE_DISTRIBUTION: &str = "noiseDistribution";
pub const NOISE_FORMULA: &str = "noiseFormula";
pub const NOISE_PARAMETERS: &str = "noiseParameters";
pub const NOISE_PLACEHOLDERS: &str = "noisePlaceholders";
pub const NOMINAL_VALUE: &str = "nominalValue";
pub const OBJECTIVE_PRIOR: &str = "objectivePriorType";
pub const OBSERVABLE_FORMULA: &str = "observableFormula";
pub const OBSERVABLE_ID: &str = "observableId";
pub const OBSERVABLE_NAME: &str = "observableName";
pub const OBSERVABLE_PARAMETERS: &str = "observableParameters";
pub const OBSERVABLE_PLACEHOLDERS: &str = "observablePlaceholders";
pub const PARAMETER_ID: &str = "parameterId";
pub const PARAMETER_NAME: &str = "parameterName";
pub const PARAMETER_SCALE: &str = "parameterScale";
pub const PETAB_ENTITY_ID: &str = "petabEntityId";
pub const PLOT_ID: &str = "plotId";
pub const PREEQUILIBRATION_ID: &str = "preequilibrationConditionId";
pub const PRIOR_DISTRIBUTION: &str = "priorDistribution";
pub const SIMULATION: &str = "simulation";
pub const SIMULATION_ID: &str = "simulationConditionId";
pub const TARGET_ID: &str = "targetId";
pub const TARGET_VALUE: &str = "targetValue";
pub const TIME: &str = "time";
pub const TRANSFORMATION: &str = "observableTransformation";
pub const UPPER_BOUND: &str = "upperBound";

pub const X_VALUES: &str = "xValues";
pub const Y_VALUES: &str = "yValues";

type Headings = &'static [&'static str];

/// The columns of one kind of table.
pub struct Layout {
    /// The first marks the header.
    pub required: Headings,
    pub optional: Headings,
    /// Those that may hold numbers. `None` for all but the ones above.
    pub numeric: Option<Headings>,
    /// Those of the other version, which would change the likelihood if they were heeded.
    pub foreign: Headings,
}

const PLAIN: Layout = Layout {
    required: &[],
    optional: &[],
    numeric: Some(&[]),
    foreign: &[],
};

pub const PARAMETERS_1: Layout = Layout {
    required: &[PARAMETER_ID, PARAMETER_SCALE, ESTIMATE],
    ..PARAMETERS_2
};
pub const PARAMETERS_2: Layout = Layout {
    required: &[PARAMETER_ID, ESTIMATE],
    optional: &[LOWER_BOUND, UPPER_BOUND, NOMINAL_VALUE],
    numeric: Some(&[LOWER_BOUND, UPPER_BOUND, NOMINAL_VALUE, ESTIMATE]),
    foreign: &[],
};
pub const CONDITIONS_1: Layout = Layout {
    required: &[CONDITION_ID],
    optional: &[CONDITION_NAME],
    numeric: None,
    foreign: &[],
};
pub const CONDITIONS_2: Layout = Layout {
    required: &[CONDITION_ID, TARGET_ID, TARGET_VALUE],
    numeric: Some(&[TARGET_VALUE]),
    ..PLAIN
};
pub const EXPERIMENTS: Layout = Layout {
    required: &[EXPERIMENT_ID, TIME, CONDITION_ID],
    numeric: Some(&[TIME]),
    ..PLAIN
};
pub const OBSERVABLES_1: Layout = Layout {
    required: &[OBSERVABLE_ID, OBSERVABLE_FORMULA, NOISE_FORMULA],
    optional: &[TRANSFORMATION, NOISE_DISTRIBUTION],
    numeric: Some(&[OBSERVABLE_FORMULA, NOISE_FORMULA]),
    foreign: &[OBSERVABLE_PLACEHOLDERS, NOISE_PLACEHOLDERS],
};
pub const OBSERVABLES_2: Layout = Layout {
    optional: &[
        OBSERVABLE_PLACEHOLDERS,
        NOISE_PLACEHOLDERS,
        NOISE_DISTRIBUTION,
    ],
    foreign: &[TRANSFORMATION],
    ..OBSERVABLES_1
};
pub const MEASUREMENTS_1: Layout = Layout {
    required: &[OBSERVABLE_ID, SIMULATION_ID, MEASUREMENT, TIME],
    optional: &[PREEQUILIBRATION_ID, OBSERVABLE_PARAMETERS, NOISE_PARAMETERS],
    numeric: Some(&[MEASUREMENT, TIME, OBSERVABLE_PARAMETERS, NOISE_PARAMETERS]),
    foreign: &[],
};
pub const MEASUREMENTS_2: Layout = Layout {
    required: &[OBSERVABLE_ID, MEASUREMENT, TIME],
    optional: &[
        EXPERIMENT_ID,
        OBSERVABLE_PARAMETERS,
        NOISE_PARAMETERS,
        MODEL_ID,
    ],
    foreign: &[SIMULATION_ID, PREEQUILIBRATION_ID],
    ..MEASUREMENTS_1
};
pub const MAPPING: Layout = Layout {
    required: &[PETAB_ENTITY_ID, MODEL_ENTITY_ID],
    ..PLAIN
};
pub const PLOTS: Layout = Layout {
    required: &[PLOT_ID],
    ..PLAIN
};
