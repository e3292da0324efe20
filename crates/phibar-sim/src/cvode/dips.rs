//! The lowest levels from which states have grown back during a run.

/// A state has come back once it reaches this share of its peak again.
const COMEBACK: f64 = 1e-3;

#[derive(Default)]
pub(super) struct Dips {
    last: Vec<f64>,
    /// The least magnitude that each state has fallen to.
    lows: Vec<f64>,
    /// The least of those that it has come back from; infinite if there is none.
    pub depths: Vec<f64>,
}

impl Dips {
    pub fn starting_at(states: &[f64]) -> Self {
        let none = vec![f64::INFINITY; states.len()];
        Self {
            last: states.to_vec(),
            lows: none.clone(),
            depths: none,
        }
    }

    /// An event has set the states, which is no fall.
    pub fn jump_to(&mut self, states: &[f64]) {
        self.last.copy_from_slice(states);
    }

    pub fn follow(&mut self, states: &[f64], peaks: &[f64]) {
        for (i, (value, last)) in states.iter().zip(&mut self.last).enumerate() {
            let (size, before) = (value.abs(), std::mem::replace(last, *value).abs());
            if size < before && size > 0.0 && size < COMEBACK * peaks[i] {
                self.lows[i] = self.lows[i].min(size);
            } else if size > before && size > COMEBACK * peaks[i] {
                self.depths[i] = self.lows[i];
            }
        }
    }
}
