//! How formulas depend on time itself.

use phibar_expr::Node;
use phibar_model::{Expr, Model, Values};

/// What time alone does to a value, between any jumps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    #[default]
    Flat,
    Straight,
    Curved,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Course {
    pub shape: Shape,
    /// Whether it jumps at times that are known in advance.
    pub jumps: bool,
    /// Whether it follows a state, or something that the model's own events assign.
    pub has_state: bool,
}

impl Course {
    fn and(self, other: Course) -> Course {
        Course {
            shape: self.shape.max(other.shape),
            jumps: self.jumps || other.jumps,
            has_state: self.has_state || other.has_state,
        }
    }

    /// Whether it is `a·time + b` throughout, or a constant.
    pub fn is_line(self) -> bool {
        self.shape <= Shape::Straight && !self.jumps && !self.has_state
    }
}

pub struct Clock {
    /// By [`Symbol::index`](phibar_model::Symbol::index).
    courses: Vec<Course>,
    start: Values,
    /// The values at time 1, which are right for lines.
    later: Vec<f64>,
}

impl Clock {
    /// The symbols from the index `timed` on are taken to follow time alone.
    pub fn of(model: &Model, timed: usize) -> Self {
        let (varies, start) = (model.varying(), model.initial_values().unwrap_or_default());
        let course = |(index, varies): (usize, bool)| Course {
            shape: Shape::Flat,
            jumps: index >= timed,
            has_state: varies && index < timed,
        };
        let symbols = (0..model.variables.bound()).map(phibar_model::Symbol::from_index);
        let mut clock = Self {
            courses: varies.iter().copied().enumerate().map(course).collect(),
            later: symbols.map(|symbol| start[symbol]).collect(),
            start,
        };
        let resets = model.event_targets();
        for symbol in model
            .variables
            .symbols()
            .filter(|symbol| model.is_clock(*symbol))
        {
            let species = model[symbol].species();
            let is_diluted = species.is_some_and(|species| varies[species.compartment.index()]);
            clock.courses[symbol.index()] = Course {
                shape: Shape::Straight,
                jumps: false,
                has_state: is_diluted || resets.contains(&symbol),
            };
            clock.later[symbol.index()] += 1.0;
        }
        for symbol in model.assignment_order().unwrap_or_default() {
            if let Some(rule) = model[symbol].assignment() {
                clock.courses[symbol.index()] = clock.course(rule);
                clock.later[symbol.index()] = clock.at_time_one(rule);
            }
        }
        clock
    }

    pub fn course(&self, formula: &Expr) -> Course {
        let parts = formula.operands().iter().map(|part| self.course(part));
        let (mut course, mut moving) = (Course::default(), 0);
        for part in parts {
            course = course.and(part);
            moving += usize::from(part.shape > Shape::Flat);
        }
        match formula.node() {
            Node::Time => course.shape = Shape::Straight,
            // A symbol that is newer than the clock has been added to follow time.
            Node::Symbol(symbol) => {
                let added = Course {
                    jumps: true,
                    ..course
                };
                course = self.courses.get(symbol.index()).copied().unwrap_or(added);
            }
            _ if moving == 0 => {}
            Node::Binary(function, _)
                if function.is_relation() && course.shape == Shape::Straight =>
            {
                (course.shape, course.jumps) = (Shape::Flat, true);
            }
            Node::Sum(_) | Node::If(_) => {}
            Node::Product(_) if moving == 1 => {}
            _ => course.shape = Shape::Curved,
        }
        course
    }

    pub fn at_start(&self, formula: &Expr) -> f64 {
        self.start.evaluate(formula)
    }

    /// Of a formula that [is a line](Course::is_line).
    pub fn slope(&self, line: &Expr) -> f64 {
        self.at_time_one(line) - self.at_start(line)
    }

    fn at_time_one(&self, formula: &Expr) -> f64 {
        formula.evaluate(1.0, &|symbol| self.later[symbol.index()])
    }
}
