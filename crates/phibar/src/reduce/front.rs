//! The front as users see it: its models, their files, and its knee.

use phibar_reduce::search::RUNGS;
use phibar_report::summary::FrontRow;

use super::outcome::Outcome;
use super::size::Size;

/// One for each rung, and one for the task's own tolerance.
const MOST_MODELS: usize = RUNGS.len() + 1;

/// A verified model of the front: no smaller one was found with as little error.
///
/// ```
/// use phibar::{Model, Task};
///
/// # let path = "../../fixtures/egf-signalling/model.xml";
/// let mut task = Task::default().observe(["pERK"]).time(30.0);
/// task.front = true;
/// let reduction = Model::read(path)?.reduce(&task)?;
/// let smallest = reduction.front().last().unwrap();
/// assert!(smallest.error <= 0.5 && smallest.size.odes < reduction.before().odes);
/// let model = Model::from_sbml(&smallest.sbml)?;
/// # Ok::<(), phibar::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrontModel {
    /// Against the original.
    pub error: f64,
    /// Its parameters plus its ODEs are fewer than those of the model before.
    pub size: Size,
    /// Whether it is the knee, after which much more error removes little more.
    pub is_knee: bool,
    /// The model, with its steps in its notes.
    pub sbml: String,
}

impl FrontModel {
    fn count(&self) -> usize {
        self.size.parameters + self.size.odes
    }
}

/// Those of `outcomes` that no other beats in both size and error, from the least error to the most.
pub(super) fn models<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> Vec<FrontModel> {
    let model = |outcome: &Outcome| FrontModel {
        error: outcome.verified.score.error(),
        size: Size::of(outcome.verified.size),
        is_knee: false,
        sbml: outcome.written.sbml.clone(),
    };
    unbeaten(outcomes.into_iter().map(model).collect())
}

fn unbeaten(mut models: Vec<FrontModel>) -> Vec<FrontModel> {
    models.sort_by(|a, b| a.error.total_cmp(&b.error).then(a.count().cmp(&b.count())));
    models.dedup_by(|later, kept| later.count() >= kept.count());
    // Of those on one rung, the smallest stands for all.
    let rung = |model: &FrontModel| RUNGS.partition_point(|rung| *rung < model.error);
    if models.len() > MOST_MODELS {
        models.reverse();
        models.dedup_by_key(|model| rung(model));
        models.reverse();
    }
    if let Some(place) = knee(&models) {
        models[place].is_knee = true;
    }
    models
}

/// The model that lies furthest below the straight line from the first to the last, if any does.
fn knee(models: &[FrontModel]) -> Option<usize> {
    let [first, .., last] = models else {
        return None;
    };
    let lead = |place: usize| {
        let model = &models[place];
        let removed =
            (first.count() - model.count()) as f64 / (first.count() - last.count()) as f64;
        removed - (model.error - first.error) / (last.error - first.error)
    };
    let leading = (1..models.len() - 1).filter(|place| lead(*place) > 0.0);
    leading.max_by(|a, b| lead(*a).total_cmp(&lead(*b)))
}

/// All that a front may have.
pub(super) fn file_names() -> impl Iterator<Item = String> {
    (1..=MOST_MODELS).map(|number| format!("front/{number:02}.xml"))
}

pub(super) fn rows(models: &[FrontModel]) -> Vec<FrontRow> {
    let row = |(model, file): (&FrontModel, String)| FrontRow {
        error: model.error,
        parameters: model.size.parameters,
        odes: model.size.odes,
        reactions: model.size.reactions,
        file,
        knee: model.is_knee,
    };
    models.iter().zip(file_names()).map(row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The size of each model that stays, and that of the knee.
    fn front_of(points: impl IntoIterator<Item = (f64, usize)>) -> (Vec<usize>, Option<usize>) {
        let model = |(error, parameters)| FrontModel {
            error,
            size: Size {
                parameters,
                odes: 0,
                reactions: 0,
            },
            is_knee: false,
            sbml: String::new(),
        };
        let front = unbeaten(points.into_iter().map(model).collect());
        let knee = front.iter().find(|model| model.is_knee);
        (
            front.iter().map(FrontModel::count).collect(),
            knee.map(FrontModel::count),
        )
    }

    #[test]
    fn a_model_that_another_beats_is_left_out_and_the_knee_is_marked() {
        let points = [
            (0.4, 4),
            (0.0, 20),
            (0.02, 6),
            (0.03, 7),
            (0.1, 6),
            (0.01, 15),
            (0.01, 14),
        ];
        assert_eq!(front_of(points), (vec![20, 14, 6, 4], Some(6)));
    }

    #[test]
    fn a_front_that_does_not_bend_has_no_knee() {
        assert_eq!(front_of([(0.0, 20), (0.3, 19), (0.4, 4)]).1, None);
        assert_eq!(front_of([(0.0, 20), (0.4, 4)]).1, None);
    }

    #[test]
    fn too_many_models_leave_the_smallest_of_each_rung() {
        let points = (0..40).map(|step| (0.0105 + 0.001 * step as f64, 100 - step));
        assert_eq!(front_of(points).0, [91, 61]);
    }
}
