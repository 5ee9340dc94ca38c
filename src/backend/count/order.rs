//! The order of decisions: first the variables that split the constraints into independent parts.
//!
//! They are the roots of an elimination tree, which is found by least degree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::system::System;
use crate::common::error::Result;
use crate::common::watch::Watch;

/// A wider constraint has no say in the order: what it still lacks is all that it passes on.
const WIDEST: usize = 16;
/// Elimination ends when each variable has more neighbours.
const HIGHEST_DEGREE: usize = 60;

/// The open variables. Those that tell answer sets apart come first.
pub(super) fn of_decisions(system: &System, is_telling: &[bool], watch: &Watch) -> Result<Vec<usize>> {
    let open: Vec<usize> = (2..is_telling.len()).filter(|&variable| system.is_open(variable)).collect();
    let mut neighbours = vec![FxHashSet::default(); is_telling.len()];
    for constraint in system.constraints.iter().filter(|each| each.lacking > 0) {
        let variables: Vec<usize> = system.open_terms(constraint).map(|term| term.1.atom()).collect();
        if variables.len() <= WIDEST {
            link(&variables, &mut neighbours);
        }
    }
    let positions = eliminate(&open, &mut neighbours, watch)?;
    let mut children = vec![Vec::new(); is_telling.len()];
    let mut roots = Vec::new();
    let mut order = Vec::new();
    for &variable in &open {
        let parent = neighbours[variable].iter().filter_map(|&other| Some((positions[other]?, other))).min();
        match (positions[variable], parent) {
            (None, _) => order.push(variable),
            (Some(_), None) => roots.push(variable),
            (Some(_), Some((_, parent))) => children[parent].push(variable),
        }
    }
    // Each subtree is finished before the next begins.
    roots.reverse();
    while let Some(variable) = roots.pop() {
        order.push(variable);
        roots.append(&mut children[variable]);
    }
    order.sort_by_key(|&variable| !is_telling[variable]);
    Ok(order)
}

fn link(variables: &[usize], neighbours: &mut [FxHashSet<usize>]) {
    for &variable in variables {
        neighbours[variable].extend(variables.iter().filter(|&&other| other != variable));
    }
}

/// When each variable is eliminated, if it is. It keeps the neighbours that it has then.
fn eliminate(open: &[usize], neighbours: &mut [FxHashSet<usize>], watch: &Watch) -> Result<Vec<Option<usize>>> {
    let mut positions = vec![None; neighbours.len()];
    // Of equal degrees the lowest subtree goes first, so that a chain is halved and not peeled.
    let mut heights = vec![0; neighbours.len()];
    let key = |variable, degree: usize, height: usize| Reverse((degree.max(2), height, variable));
    let mut queue: BinaryHeap<_> = open.iter().map(|&variable| key(variable, neighbours[variable].len(), 0)).collect();
    let mut eliminated = 0;
    while let Some(entry @ Reverse((degree, height, variable))) = queue.pop() {
        if positions[variable].is_some() || entry != key(variable, neighbours[variable].len(), heights[variable]) {
            continue;
        }
        if degree > HIGHEST_DEGREE {
            break;
        }
        watch.spend((degree * degree) as u64)?;
        positions[variable] = Some(eliminated);
        eliminated += 1;
        let others: Vec<usize> = neighbours[variable].iter().copied().collect();
        link(&others, neighbours);
        for other in others {
            neighbours[other].remove(&variable);
            heights[other] = heights[other].max(height + 1);
            queue.push(key(other, neighbours[other].len(), heights[other]));
        }
    }
    Ok(positions)
}
