//! The cuts of parameters that Fisher's information suggests, each with a guess at its cost.
//!
//! To first order, sending k to 0 changes the predictions by −k·∂/∂k, and sending it to infinity
//! by as much the other way. So what is flat, or sits at a far bound, comes first.

use std::collections::{BTreeMap, BTreeSet};

use phibar_model::{Expr, Symbol};
use rayon::prelude::*;

use super::cut::Cut;
use super::outlook::Outlook;
use super::profile::nearest_order;
use super::stage::{Stage, named_in_settings};
use crate::moves::{Limit, Manner, Orders};

/// Values go to a limit together if that changes at most this share of what the least of them does alone.
const TOGETHER: f64 = 0.6;
/// A value follows another into its limit if it keeps at least this pace.
const FOLLOWS: f64 = 0.4;
/// Each value is tried with at most this many partners.
const PARTNERS: usize = 4;

pub(super) fn nominees(stage: &Stage, outlook: &Outlook) -> Vec<(Cut, f64)> {
    let is_movable = |column: &usize| !stage.network.is_protected(outlook.symbols[*column]);
    let columns: Vec<usize> = (0..outlook.symbols.len()).filter(is_movable).collect();
    let directions = columns
        .par_iter()
        .flat_map_iter(|&column| directions(outlook, column, &columns));
    let directions: BTreeSet<Vec<(usize, i16)>> = directions.collect();
    let limit = |direction: &Vec<(usize, i16)>, sign: i16| {
        let powers = Vec::from_iter(
            direction
                .iter()
                .map(|&(column, order)| (column, f64::from(sign * order))),
        );
        let cost = outlook.cost_of_turning(&powers, |column| column != direction[0].0);
        let orders: Orders = direction
            .iter()
            .map(|&(column, order)| (outlook.symbols[column], sign * order))
            .collect();
        (
            Cut::Move(
                Limit {
                    orders,
                    manner: Manner::Strict,
                }
                .into(),
            ),
            cost,
        )
    };
    let limits = directions
        .par_iter()
        .flat_map_iter(|direction| [limit(direction, -1), limit(direction, 1)]);
    let mut nominees: Vec<(Cut, f64)> = limits.collect();
    nominees.extend(replacements(stage, outlook));
    nominees
}

/// Orders for `column` alone, with each partner, and with all that follow it. The first order of each is positive.
fn directions(outlook: &Outlook, column: usize, columns: &[usize]) -> Vec<Vec<(usize, i16)>> {
    let share = |direction: &[(usize, i16)]| {
        let pairs = direction
            .iter()
            .flat_map(|a| direction.iter().map(move |b| (a, b)));
        let joint: f64 = pairs
            .map(|(a, b)| f64::from(a.1 * b.1) * outlook.overlap(a.0, b.0))
            .sum();
        let alone = direction
            .iter()
            .map(|(column, _)| outlook.overlap(*column, *column));
        (joint.max(0.0) / alone.fold(f64::INFINITY, f64::min)).sqrt()
    };
    let others = columns.iter().filter(|other| **other != column);
    let pairs = others.flat_map(|&other| [1, -1].map(|order| vec![(column, 1), (other, order)]));
    let mut found: Vec<_> = pairs.filter(|pair| share(pair) < TOGETHER).collect();
    found.sort_by(|a, b| share(a).total_cmp(&share(b)));
    found.truncate(PARTNERS);

    let followers = outlook.followers(column).into_iter();
    let followers =
        followers.filter(|(other, pace)| pace.abs() > FOLLOWS && columns.contains(other));
    let orders = followers.map(|(other, pace)| (other, nearest_order(pace)));
    found.push([(column, 1)].into_iter().chain(orders).collect());
    found.push(vec![(column, 1)]);
    for direction in &mut found {
        direction.sort_unstable();
        let sign = direction[0].1.signum();
        direction.iter_mut().for_each(|(_, order)| *order *= sign);
    }
    found
}

/// An estimate that only the tables name may be 0. One that a condition sets may also be what
/// another condition sets there. Scales and noise of different measurements are never equated.
fn replacements(stage: &Stage, outlook: &Outlook) -> Vec<(Cut, f64)> {
    let (network, study) = (&stage.network, &stage.study);
    let (counts, values) = (network.occurrences(), network.values());
    let mut set_to: BTreeMap<Symbol, Vec<&Expr>> = BTreeMap::new();
    for (target, value) in study
        .conditions
        .iter()
        .flat_map(|condition| &condition.changes)
    {
        let known = set_to.entry(*target).or_default();
        known.extend((!known.contains(&value)).then_some(value));
    }
    let column_of = |symbol: Symbol| {
        outlook
            .column(symbol)
            .filter(|column| *column < outlook.estimated)
    };
    let mut found = Vec::new();
    for parameter in named_in_settings(network, study) {
        let is_free = counts[parameter.index()] == 0 && !network.roles().kept.contains(&parameter);
        let Some(column) = column_of(parameter).filter(|_| is_free) else {
            continue;
        };
        let beside = set_to
            .values()
            .filter(|all| all.contains(&&parameter.into()))
            .flatten();
        let is_simple = |other: &&&Expr| {
            // Of two estimates, the earlier stays.
            other.is_one()
                || other
                    .as_symbol()
                    .is_some_and(|other| other < parameter || column_of(other).is_none())
        };
        for by in beside
            .filter(is_simple)
            .map(|by| (*by).clone())
            .chain([Expr::zero()])
        {
            let ratio = values.evaluate(&by) / values[parameter];
            let power = if ratio > 0.0 { ratio.ln() } else { ratio - 1.0 };
            let cost = match by.as_symbol().and_then(column_of) {
                // They meet half way.
                Some(other) => {
                    outlook.cost_of_turning(&[(column, power / 2.0), (other, -power / 2.0)], |c| {
                        c != column && c != other
                    }) / 2.0
                }
                None => outlook.cost_of_turning(&[(column, power)], |other| other != column),
            };
            found.push((
                Cut::Replace { parameter, by },
                if cost.is_nan() { 0.0 } else { cost },
            ));
        }
    }
    found
}
