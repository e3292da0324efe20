//! The choice of each step's size, by Gustafsson's predictive controller.

const SAFETY: f64 = 0.9;
const MOST_GROWTH: f64 = 6.0;
const LEAST_GROWTH: f64 = 0.1;
/// This many rejections in a row are no longer a matter of step size.
const MOST_REJECTIONS: usize = 40;

#[derive(Default)]
pub(super) struct StepControl {
    /// The size to try next.
    pub size: f64,
    /// The size and the excess of the last accepted step.
    last: Option<(f64, f64)>,
    rejections: usize,
}

impl StepControl {
    pub fn starting_with(size: f64) -> Self {
        Self {
            size,
            last: None,
            rejections: 0,
        }
    }

    /// Learns from a step that was too long by the factor `excess`, and says whether it stands.
    #[inline]
    pub fn accepts(&mut self, size: f64, excess: f64) -> bool {
        let mut growth = SAFETY / excess;
        let accepted = excess <= 1.0;
        if accepted {
            if let Some((last_size, last_excess)) = self.last {
                growth = growth.min(SAFETY * size * last_excess / (last_size * excess * excess));
            }
            growth = growth.min(if self.rejections > 0 {
                1.0
            } else {
                MOST_GROWTH
            });
            // A step that was far too short says little about the trend.
            (self.last, self.rejections) = (Some((size, excess.max(0.4))), 0);
        } else {
            self.rejections += 1;
        }
        // `max` also replaces NaN.
        self.size = size * growth.max(LEAST_GROWTH);
        accepted
    }

    pub fn is_stalled(&self, time: f64) -> bool {
        self.rejections > MOST_REJECTIONS || self.size <= 8.0 * f64::EPSILON * time
    }
}
