//! SUNDIALS' serial vectors as slices, and the operations on them that dominate a small model's step.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::c_int;
use std::slice;

use sundials_sys::{_generic_N_Vector, _generic_N_Vector_Ops, N_Vector, N_VectorContent_Serial};

/// The elements, as cells because CVODE often passes one vector as both operand and result.
///
/// # Safety
///
/// `vector` is a serial vector with at least one element, which outlives the slice.
pub(super) unsafe fn cells<'a>(vector: N_Vector) -> &'a [Cell<f64>] {
    // SAFETY: a serial vector's content points to `length` numbers, and `Cell<f64>` has the layout of `f64`.
    unsafe {
        let content = &*((*vector).content as N_VectorContent_Serial);
        slice::from_raw_parts(content.data.cast(), content.length as usize)
    }
}

/// Replaces the hottest operations of `vector`, and so of every vector that is cloned from it.
///
/// # Safety
///
/// `vector` is a serial vector with at least one element.
pub(super) unsafe fn install_operations(vector: N_Vector) {
    // SAFETY: each vector owns its table of operations.
    let operations = unsafe { &mut *(*vector).ops };
    operations.nvlinearsum = Some(linear_sum);
    operations.nvconst = Some(fill);
    operations.nvscale = Some(scale);
    operations.nvwrmsnorm = Some(weighted_norm);
    operations.nvscaleaddmulti = Some(scale_add_multi);
}

unsafe extern "C" fn linear_sum(a: f64, x: N_Vector, b: f64, y: N_Vector, z: N_Vector) {
    // SAFETY: CVODE passes clones of the vector that these operations were installed on.
    let (x, y, z) = unsafe { (cells(x), cells(y), cells(z)) };
    z.iter()
        .zip(x)
        .zip(y)
        .for_each(|((z, x), y)| z.set(a * x.get() + b * y.get()));
}

unsafe extern "C" fn fill(value: f64, z: N_Vector) {
    // SAFETY: as in `linear_sum`.
    unsafe { cells(z) }.iter().for_each(|z| z.set(value));
}

unsafe extern "C" fn scale(factor: f64, x: N_Vector, z: N_Vector) {
    // SAFETY: as in `linear_sum`.
    let (x, z) = unsafe { (cells(x), cells(z)) };
    z.iter().zip(x).for_each(|(z, x)| z.set(factor * x.get()));
}

unsafe extern "C" fn weighted_norm(x: N_Vector, weights: N_Vector) -> f64 {
    // SAFETY: as in `linear_sum`.
    let (x, weights) = unsafe { (cells(x), cells(weights)) };
    let squares: f64 = x
        .iter()
        .zip(weights)
        .map(|(x, weight)| (x.get() * weight.get()).powi(2))
        .sum();
    (squares / x.len() as f64).sqrt()
}

/// `z[i] = a[i]·x + y[i]`
unsafe extern "C" fn scale_add_multi(
    count: c_int,
    a: *mut f64,
    x: N_Vector,
    y: *mut N_Vector,
    z: *mut N_Vector,
) -> c_int {
    for i in 0..count as usize {
        // SAFETY: each array has `count` elements, and the vectors are as in `linear_sum`.
        unsafe { linear_sum(*a.add(i), x, 1.0, *y.add(i), *z.add(i)) };
    }
    0
}

/// Some elements of a slice, as the result of a linear combination. The others cost nothing.
pub(super) struct Selection<'a> {
    pub indices: &'a [usize],
    pub values: &'a mut [f64],
}

impl Selection<'_> {
    /// Lends `work` a vector that takes the result of `N_VLinearCombination`, and has no other operation.
    pub fn as_vector<R>(&mut self, work: impl FnOnce(N_Vector) -> R) -> R {
        let mut operations = _generic_N_Vector_Ops {
            nvlinearcombination: Some(combine_selected),
            // SAFETY: all fields are optional function pointers.
            ..unsafe { std::mem::zeroed() }
        };
        work(&mut _generic_N_Vector {
            content: std::ptr::from_mut(self).cast(),
            ops: &raw mut operations,
            sunctx: std::ptr::null_mut(),
        })
    }
}

/// `z = Σ a[i]·x[i]`, where `z` is a [`Selection`].
unsafe extern "C" fn combine_selected(
    count: c_int,
    a: *mut f64,
    x: *mut N_Vector,
    z: N_Vector,
) -> c_int {
    // SAFETY: only `as_vector` hands this operation out, with a selection that it has borrowed.
    let Selection { indices, values } = unsafe { &mut *(*z).content.cast() };
    for i in 0..count as usize {
        // SAFETY: each array has `count` elements, and the vectors are as in `linear_sum`.
        let (a, x) = unsafe { (*a.add(i), cells(*x.add(i))) };
        for &index in *indices {
            let term = a * x[index].get();
            values[index] = if i == 0 { term } else { term + values[index] };
        }
    }
    0
}
