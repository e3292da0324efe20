//! One fitness under several conditions: doses, knock-outs, initial values. The worst one counts.

use phibar_model::{Initial, Model, Symbol};

use super::{Chart, Fitness, Goal, Prober, Reach, Rigour, Samples, Score, Setting, Unfit};

#[derive(Clone, Debug, Default)]
pub struct Condition {
    pub name: String,
    pub values: Setting,
}

impl Condition {
    pub(super) fn applied(&self, model: &Model) -> Model {
        let mut model = model.clone();
        self.values
            .iter()
            .for_each(|(symbol, value)| model[*symbol].initial = Initial::Value(*value));
        model
    }

    pub(super) fn blame(&self, cause: Unfit) -> Unfit {
        if self.values.is_empty() {
            cause
        } else {
            Unfit::Condition {
                name: self.name.clone(),
                cause: Box::new(cause),
            }
        }
    }
}

/// The first condition is the model as it is.
pub(super) struct Worst(pub Vec<(Condition, Box<dyn Fitness>)>);

fn worse(mut a: Score, mut b: Score) -> Score {
    let is_complete = !a.residuals.is_empty() && !b.residuals.is_empty();
    a.residuals.append(&mut b.residuals);
    Score {
        value: a.value.min(b.value),
        merit: a.merit.min(b.merit),
        residuals: if is_complete { a.residuals } else { Vec::new() },
    }
}

impl Worst {
    fn each<'a, T>(
        &'a self,
        model: &Model,
        work: impl Fn(&'a dyn Fitness, &Model) -> Result<T, Unfit>,
    ) -> Result<Vec<T>, Unfit> {
        let under = |(condition, fitness): &'a (Condition, Box<dyn Fitness>)| {
            work(fitness.as_ref(), &condition.applied(model))
                .map_err(|cause| condition.blame(cause))
        };
        self.0.iter().map(under).collect()
    }
}

impl Fitness for Worst {
    fn goal(&self) -> Goal {
        let lowest = |a: Goal, b: Goal| match (a, b) {
            (Goal::Highest { floor: first, .. }, Goal::Highest { floor: second, .. })
                if second < first =>
            {
                b
            }
            _ => a,
        };
        self.0
            .iter()
            .map(|(_, fitness)| fitness.goal())
            .reduce(lowest)
            .expect("there is a first condition")
    }

    fn score(&self, model: &Model, rigour: Rigour) -> Result<Score, Unfit> {
        let scores = self.each(model, |fitness, model| fitness.score(model, rigour))?;
        Ok(scores
            .into_iter()
            .reduce(worse)
            .expect("there is a first condition"))
    }

    fn prober(
        &self,
        model: &Model,
        inputs: &[Symbol],
        reach: Reach,
    ) -> Result<Box<dyn Prober + '_>, Unfit> {
        let probers = self.each(model, |fitness, model| fitness.prober(model, inputs, reach))?;
        let give_up = if matches!(self.goal(), Goal::Within(_)) {
            reach.give_up
        } else {
            f64::INFINITY
        };
        Ok(Box::new(WorstProber { probers, give_up }))
    }

    fn chart(&self, model: &Model) -> Result<Chart, Unfit> {
        let mut charts = self
            .each(model, |fitness, model| fitness.chart(model))?
            .into_iter()
            .zip(&self.0);
        let (mut all, _) = charts.next().expect("there is a first condition");
        for (chart, (condition, _)) in charts {
            all.curves.extend(
                chart
                    .curves
                    .into_iter()
                    .map(|(name, curve)| (format!("{name} ({})", condition.name), curve)),
            );
        }
        Ok(all)
    }

    fn samples(&self, model: &Model) -> Option<Samples> {
        let all = self
            .0
            .iter()
            .map(|(condition, fitness)| fitness.samples(&condition.applied(model)));
        all.collect::<Option<Vec<_>>>()?
            .into_iter()
            .reduce(Samples::followed_by)
    }

    fn rest(&self, model: &Model) -> Option<Setting> {
        self.0[0].1.rest(model)
    }

    fn effort(&self) -> usize {
        self.0.iter().map(|(_, fitness)| fitness.effort()).sum()
    }
}

struct WorstProber<'a> {
    probers: Vec<Box<dyn Prober + 'a>>,
    give_up: f64,
}

impl Prober for WorstProber<'_> {
    fn probe(&self, settings: &[Setting]) -> Vec<Option<Score>> {
        let mut scores = self.probers[0].probe(settings);
        for prober in &self.probers[1..] {
            let is_alive = |index: &usize| {
                scores[*index]
                    .as_ref()
                    .is_some_and(|score| score.error() <= self.give_up)
            };
            let alive: Vec<usize> = (0..settings.len()).filter(is_alive).collect();
            let next = prober.probe(
                &alive
                    .iter()
                    .map(|index| settings[*index].clone())
                    .collect::<Vec<_>>(),
            );
            for (index, score) in alive.into_iter().zip(next) {
                scores[index] = scores[index]
                    .take()
                    .zip(score)
                    .map(|(so_far, score)| worse(so_far, score));
            }
        }
        scores
    }
}
