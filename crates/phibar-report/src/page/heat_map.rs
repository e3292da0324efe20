//! The first fitness map. A row and a column are a parameter, raised or lowered.

use phibar_reduce::MapEntry;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Area, CHARACTER, COLOURS, Drawn, PIXEL, font, label, shortened, svg};
use super::naming::Naming;
use crate::{Summary, percent, rounded};

const FAILED: RGBColor = RGBColor(120, 120, 120);
const NEUTRAL: RGBColor = RGBColor(246, 246, 240);
/// A probe may stop at this error, so larger ones cannot be told apart.
const WORST_ERROR: f64 = 0.5;
const KEY_WIDTH: i32 = 150;

/// The probes of the original, with the ids of the parameters that they index.
#[derive(Clone, Debug)]
pub struct FitnessMap {
    pub ids: Vec<String>,
    pub entries: Vec<MapEntry>,
}

impl FitnessMap {
    pub(super) fn plot(&self, summary: &Summary, naming: &Naming) -> Option<String> {
        let ids: Vec<String> = self
            .ids
            .iter()
            .map(|id| shortened(&naming.brief(id), 22))
            .collect();
        let count = ids.len() as i32;
        let longest = ids.iter().map(|id| id.chars().count()).max()?;
        let cell = (200 / count).clamp(7, 16);
        let margin = 14 + (CHARACTER * longest as f64) as i32;
        let side = 2 * cell * count;
        let key = Key::new(summary, self);
        svg(
            (margin + side + KEY_WIDTH, margin + side.max(130) + 4),
            |area| {
                let place = |(knob, factor): (usize, f64)| {
                    cell * (2 * knob as i32 + i32::from(factor > 1.0))
                };
                for entry in &self.entries {
                    let x = margin + place(entry.first);
                    let y = 4 + place(entry.second.unwrap_or(entry.first));
                    // The gap after a parameter's second cell sets its block apart.
                    let gap = |(_, factor): (usize, f64)| i32::from(factor > 1.0);
                    let size = (
                        cell - gap(entry.first),
                        cell - gap(entry.second.unwrap_or(entry.first)),
                    );
                    square(
                        area,
                        (x, y),
                        size,
                        entry.fitness.map_or(FAILED, |fitness| key.colour(fitness)),
                    )?;
                }
                for (id, middle) in ids.iter().zip((cell..).step_by(2 * cell as usize)) {
                    label(area, id, (margin - 5, 4 + middle), font(11), HPos::Right)?;
                    let upright = font(11).transform(FontTransform::Rotate270);
                    label(area, id, (margin + middle, side + 9), upright, HPos::Right)?;
                }
                key.draw(area, margin + side + 12)
            },
        )
    }
}

fn square(area: &Area, (x, y): (i32, i32), (width, height): (i32, i32), colour: RGBColor) -> Drawn {
    let corners = [(x, y), (x + width, y + height)].map(|(x, y)| (x * PIXEL, y * PIXEL));
    area.draw(&Rectangle::new(corners, colour.filled()))
}

/// Pale is the original's fitness, orange is worse and blue is better.
struct Key {
    start: f64,
    /// The loss and the gain that have the full colour.
    loss: f64,
    gain: f64,
    is_error: bool,
}

impl Key {
    fn new(summary: &Summary, map: &FitnessMap) -> Self {
        let (start, is_error) = (summary.fitness.before, summary.error.is_some());
        let changes = || {
            map.entries
                .iter()
                .filter_map(|entry| Some(entry.fitness? - start))
                .filter(|c| c.is_finite())
        };
        let loss = -changes().fold(0.0, f64::min);
        let gain = changes().fold(0.0, f64::max);
        if is_error {
            Self {
                start,
                loss: WORST_ERROR,
                gain: 0.0,
                is_error,
            }
        } else {
            Self {
                start,
                loss,
                gain,
                is_error,
            }
        }
    }

    fn colour(&self, fitness: f64) -> RGBColor {
        let (full, reach) = if fitness > self.start {
            (COLOURS[0], self.gain)
        } else {
            (COLOURS[1], self.loss)
        };
        let share = if reach > 0.0 {
            ((fitness - self.start).abs() / reach).min(1.0)
        } else {
            0.0
        };
        let blend = |pale: u8, full: u8| {
            (f64::from(pale) + share * (f64::from(full) - f64::from(pale))) as u8
        };
        RGBColor(
            blend(NEUTRAL.0, full.0),
            blend(NEUTRAL.1, full.1),
            blend(NEUTRAL.2, full.2),
        )
    }

    fn draw(&self, area: &Area, x: i32) -> Drawn {
        let mut levels = [
            self.gain,
            self.gain / 2.0,
            0.0,
            -self.loss / 2.0,
            -self.loss,
        ]
        .map(|by| self.start + by)
        .to_vec();
        levels.dedup();
        let name = |level: f64| match self.is_error {
            true if level <= self.start - self.loss => {
                format!("error {} or more", percent(WORST_ERROR))
            }
            true if level == self.start => "no error".to_owned(),
            true => format!("error {}", percent(1.0 - level)),
            false => format!("fitness {}", rounded(level, 3)),
        };
        let entries = levels
            .into_iter()
            .map(|level| (self.colour(level), name(level)));
        for ((colour, name), y) in entries
            .chain([(FAILED, "no score".to_owned())])
            .zip((4..).step_by(18))
        {
            square(area, (x, y), (14, 14), colour)?;
            label(area, &name, (x + 20, y + 7), font(11), HPos::Left)?;
        }
        Ok(())
    }
}
