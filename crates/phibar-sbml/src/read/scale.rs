//! The conversion factors of a submodel.

use phibar_model::Expr;

/// What a submodel's time and reaction extents are multiplied by to give those of the top model.
#[derive(Clone)]
pub struct Scale {
    pub time: Expr,
    pub extent: Expr,
}

impl Scale {
    pub fn rate(&self) -> Expr {
        &self.extent / &self.time
    }
}

/// Leaves a formula as it was written if there is nothing to convert.
pub fn scaled(formula: Expr, factor: &Expr) -> Expr {
    if factor.is_one() {
        formula
    } else {
        formula * factor
    }
}
