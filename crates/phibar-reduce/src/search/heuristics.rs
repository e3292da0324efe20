//! Every tuned number of the search, with its reason.
//!
//! Errors are in tolerances, and sizes in parameters, of which an ODE is worth one. `scripts/benchmark heuristics` sets each one
//! that has an `off` value to that value, and prints what the heuristic buys.

macro_rules! heuristics {
    ($($(#[$reason:meta])+ $name:ident: $type:ty = $value:expr $(, off = $off:expr)?;)*) => {
        #[derive(Clone, Copy, Debug)]
        pub struct Heuristics {
            $($(#[$reason])+ pub $name: $type,)*
        }

        impl Heuristics {
            const TUNED: Self = Self { $($name: $value,)* };

            #[cfg(feature = "tuning")]
            fn set(&mut self, name: &str, value: &str) -> Option<()> {
                match name {
                    $(stringify!($name) => self.$name = value.parse().ok()?,)*
                    _ => return None,
                }
                Some(())
            }
        }
    };
}

heuristics! {
    /// The effort that a search without a time limit may take, which only the largest models need.
    most_effort: u64 = 10_000_000_000, off = 1000000000000000;

    /// An original with more parameters gets no second thoughts, and a move that has failed a trial
    /// no second chance. They would take a third of the time, to win a parameter or two.
    thrifty_from: usize = 80, off = 1000000;

    // The bulk steps of a large model.

    /// A model with more parameters is first cut in bulk. Single moves spend the budget better,
    /// but each costs a round of probes.
    bulk_from: usize = 80, off = 1000000;
    /// A move joins a bulk step if it shifts the curves by less than this share of what the pass
    /// may spend, so that many fit.
    bulk_shift: f64 = 0.15, off = 1.0;
    /// A move needs no probe of its own if the screen puts it at this share of that shift.
    screen_trusted: f64 = 1.0, off = 0.0;
    /// The effort for probing the moves of one kind that the screen leaves in doubt.
    bulk_effort: u64 = 300_000_000;
    /// Probes are dear in a model with more parameters than this.
    bulk_dear_from: usize = 320, off = 1000000;
    /// With more ODEs than this, fast variables are eliminated in bulk too.
    bulk_eliminations_from: usize = 120, off = 1000000;
    /// Nor does one that the screen puts at this many times that shift, or more.
    screen_refused: f64 = 1.0, off = 1e9;
    /// A harmless move leaves the solver about as many steps as before, so a probe may take only
    /// this many times as many.
    bulk_patience: f64 = 1.5, off = 8.0;
    /// Rounds of joint probes, each of which can find one move that spoils the others.
    bulk_rounds: usize = 12, off = 1;
    /// A rewritten model can fail where its probe held, and is bisected this often.
    bulk_attempts: usize = 24, off = 1;

    // The price of a move: the error that it spends, over the size that it removes.

    /// Each further node of formula is a real cost to a reader. This buys legibility, not depth.
    node_cost: f64 = 0.08, off = 0.0;

    /// The weight of the mean residual beside the largest. Error that is spread over the whole
    /// curve leaves less room for later moves.
    spread_cost: f64 = 1.0, off = 0.0;

    /// Errors below this are noise, and cost as much as it, so that free moves go by their size.
    negligible: f64 = 2e-3;
    /// The most that a move may cost if it removes no parameter and no ODE.
    next_to_nothing: f64 = 0.03, off = 0.0;

    // The rounds of a descent.

    /// Probes are followed up to this error, since another move may cancel it.
    followed_to: f64 = 6.0, off = 1.05;
    /// A probe may take this many times the solver steps of the original.
    patience: f64 = 3.0, off = 8.0;

    /// A move that is this far off is not probed again until nothing else is left.
    shelved_from: f64 = 1.5, off = 1000.0;
    /// A round of probes serves until moves cost this many times as much as its first.
    price_range: f64 = 5.0, off = 1.0;
    /// A fresh price wins against a stale one up to this many times as low, which spares scoring.
    stale_price: f64 = 1.5, off = 1.0;

    /// In a model with more parameters and ODEs, what a move saves is first estimated without tidying.
    sketched_from: usize = 40, off = 1000000;

    // Pairs, once no single move is left.

    /// How many pairs of moves whose residuals cancel are tried.
    cancelling_pairs: usize = 12, off = 0;
    /// They are sought among this many moves, the closest to acceptable.
    cancelling_among: usize = 150;
    /// Their residuals must add up to within this.
    cancelling_forecast: f64 = 1.2;
    /// Each parameter is taken to a limit with this many whose sensitivities nearly cancel its own.
    aligned_partners: usize = 3, off = 0;
    /// The least cosine between such sensitivities, in magnitude.
    aligned_cosine: f64 = 0.95;
    /// So are the parameters of a formula that has at most this many.
    meeting_parameters: usize = 4, off = 0;

    // Second thoughts: the steps that spent most may have blocked cheaper ones.

    /// How many of them are taken back, each in its turn.
    doubted_steps: usize = 4, off = 0;
    /// Only a step that spent this much is doubted.
    doubted_from: f64 = 0.1;
    /// A second descent is given up where it stalls with this many more parameters and ODEs than the best.
    doubt_trailing: usize = 6, off = 1000;
    /// The effort allowed for that. A core does about 10⁹ in a second or two.
    doubt_effort: u64 = 100_000_000;

    // The trials.

    /// The draws that every candidate is put through: two sets of lanes.
    draws: usize = 32, off = 16;
    /// The share of them that must hold. A result needs 70%, but a few draws only estimate its share.
    draws_holding: f64 = 0.78;
    /// A search learns its few draws. So its result is confirmed on this many, and goes on with them.
    confirming_draws: usize = 160, off = 32;
    /// The share of those that must hold. At 80%, the audit passes 19 times in 20.
    confirming_holding: f64 = 0.8;
    /// A refit spends all the room that it is given, so that far more results end up at the limit.
    refit_confirming_holding: f64 = 0.85;

    /// The individuals of a population that every candidate is put through.
    individuals: usize = 48;
    /// Enough to know a share of 90% to a point and a half.
    confirming_individuals: usize = 400, off = 48;
    /// By how many standard errors their share must exceed the one that was asked for. A few
    /// individuals should not refuse a move that many would allow.
    individuals_caution: f64 = -0.5;
    /// The many should leave room for the verdict, which counts afresh.
    confirming_caution: f64 = 1.0, off = 0.0;

    /// What it costs to use up the limit of every draw.
    draws_cost: f64 = 2.0, off = 0.0;
    /// What it costs to use up the limit of `afterwards`.
    afterwards_cost: f64 = 0.5, off = 0.0;

    // Refitting.

    /// The effort allowed for it.
    refit_effort: u64 = 4_000_000_000;
    /// The error from which a fit may still come back. This one is not in tolerances.
    refit_followed_to: f64 = 5.0;
    /// The model is refitted before any further move, unless its error is below this.
    refit_first_from: f64 = 0.02, off = 1000.0;
    /// A move is refitted if the linear forecast of that ends within this.
    refit_forecast: f64 = 4.0, off = 1000.0;
    /// The further a fit has to go, the less its forecast holds: the cost of the error before it.
    refit_distance_cost: f64 = 0.01, off = 0.0;
    /// The effort allowed for second thoughts with refitting.
    refit_doubt_effort: u64 = 200_000_000, off = 0;
    /// A fit also serves this many draws, which keeps it from values that suit one curve alone.
    refit_draws: usize = 4, off = 0;
    /// A move that costs less than this needs no fit.
    refit_spared_below: f64 = 0.02, off = 0.0;

    // Climbing a phenotype.

    /// Everything is unfrozen again while that raises the phenotype, but no more often than this.
    climb_last_passes: usize = 3, off = 1;
    /// At a stall, this many moves that lose least are each followed by a second.
    climb_detours: usize = 12, off = 0;
    /// With more knobs than this, only pairs that act on one variable are probed.
    climb_all_pairs_up_to: usize = 100;
    /// A currency such as ATP meets more knobs than this, which says nothing about them.
    climb_most_at_one_variable: usize = 30;
}

impl Default for Heuristics {
    #[cfg(not(feature = "tuning"))]
    fn default() -> Self {
        Self::TUNED
    }

    /// A build for tuning takes changes from the environment, such as
    /// `PHIBAR_HEURISTICS="spread_cost=0 patience=8"`.
    #[cfg(feature = "tuning")]
    fn default() -> Self {
        let mut heuristics = Self::TUNED;
        for change in std::env::var("PHIBAR_HEURISTICS")
            .unwrap_or_default()
            .split_whitespace()
        {
            let done = change
                .split_once('=')
                .and_then(|(name, value)| heuristics.set(name, value));
            assert!(done.is_some(), "`{change}` does not set a heuristic");
        }
        heuristics
    }
}
