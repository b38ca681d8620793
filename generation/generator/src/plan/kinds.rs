//! The kinds of further request, each as a list with the most promising first.

use rand::RngExt;
use rand::seq::IndexedRandom;
use tecton_suite::User;

use super::base::Bases;
use super::extras::Extra;
use super::table::{Row, Source};
use super::{PlanError, Planner, keys, malformed, stress};
use crate::{Class, Location};

/// The most creations with fresh values that an operation gets.
const MAX_FRESH: usize = 8;
/// How many of the first joints are also sent on the flat request, in the first round, and by
/// each further user.
const LEADING_JOINTS: usize = 4;
/// How many stored things, and how many created ones, a first round of deletions names.
const SPARES: usize = 2;
/// The most optional parameters with which the full request is likely to be taken.
const FEW_OPTIONALS: usize = 2;

impl Planner<'_> {
    /// The writes that are likeliest to succeed, and to leave the data fit for other operations.
    pub(super) fn first_round(&mut self, bases: &Bases) -> Vec<Row> {
        match self.table.operation.method.as_str() {
            _ if !self.options.rounds => Vec::new(),
            "GET" => Vec::new(),
            "DELETE" => self.spares(&bases.usual),
            _ => {
                let mut rows = vec![bases.flat.clone()];
                rows.extend(self.leading_joints(&bases.flat));
                rows.push(bases.usual.clone());
                rows.dedup();
                rows.iter().map(|row| self.unique(row)).collect()
            }
        }
    }

    /// Deletions of things that the usual requests do not rest on. Two operations that delete the
    /// same kind of thing draw apart, so that each may find some.
    fn spares(&mut self, usual: &Row) -> Vec<Row> {
        let keys = self.table.inputs_by_family();
        let Some((key, _)) = keys.filter(|(_, it)| it.location == Location::Path).last() else {
            return Vec::new();
        };
        let joints = self.joints.iter();
        let mut stored =
            Vec::from_iter(joints.map(|it| self.table.joined(usual.clone(), it, true)));
        let naming = |source| {
            let cells = self.table.cells[key].iter().enumerate();
            let cells = cells.filter(|(_, it)| it.source == source && it.class == Class::Typical);
            Vec::from_iter(cells.map(|(cell, _)| {
                let mut row = usual.clone();
                row[key] = cell;
                row
            }))
        };
        if stored.is_empty() {
            stored = naming(Source::Stored);
        }
        let mut spares = Vec::new();
        for mut rows in [stored, naming(Source::Created)] {
            rows.retain(|row| row[key] != usual[key]);
            spares.extend(rows.sample(&mut self.rng, SPARES).cloned());
        }
        spares
    }

    fn leading_joints(&mut self, base: &Row) -> Vec<Row> {
        let joints = self.joints.iter().take(LEADING_JOINTS);
        (joints.map(|joint| self.table.joined(base.clone(), joint, true))).collect()
    }

    /// Each joint on the usual request, and then on other rows until they have their share.
    pub(super) fn together(
        &mut self,
        bases: &Bases,
        varied: &[&Row],
        sampled: usize,
    ) -> Vec<Extra> {
        let (share, joints) = (self.options.joint_share, self.joints.len());
        if joints == 0 {
            return Vec::new();
        }
        let count = (sampled as f64 * share / (1.0 - share)).ceil() as usize;
        let mut rows = self.leading_joints(&bases.flat);
        rows.extend((0..count.max(joints)).map(|index| {
            let base = if index < joints {
                0
            } else {
                index % varied.len()
            };
            (self.table).joined(varied[base].clone(), &self.joints[index % joints], true)
        }));
        as_first_user(rows)
    }

    pub(super) fn optionals(&self, bases: &Bases) -> Vec<Extra> {
        let components = &self.table.operation.components;
        if !self.options.optionals || components.iter().all(|it| it.guard.is_none()) {
            return Vec::new();
        }
        let whole = [&bases.usual, &bases.flat, &bases.minimal, &bases.full];
        let mut extras = as_first_user(whole.map(Row::clone));
        let mut singles = self.table.singles(&bases.usual).into_iter();
        for omission in self.table.omissions(&bases.usual) {
            extras.push(Extra::Omitted(omission));
            extras.extend(singles.next().map(Extra::Single));
        }
        extras.extend(singles.map(Extra::Single));
        extras
    }

    pub(super) fn fresh(&mut self, varied: &[&Row]) -> Vec<Extra> {
        if !self.options.fresh_values || self.table.operation.method != "POST" {
            return Vec::new();
        }
        as_first_user(varied.iter().take(MAX_FRESH).filter_map(|&row| {
            let mark = self.rng.random();
            (self.table).freshened(row.clone(), varied[0], &keys::NAMES_AND_CODES, mark)
        }))
    }

    /// The array is sent as the first user, so that a refusal of another hides none of its tuples.
    /// Each other user gets the likeliest requests and then every tuple of one value fewer, and
    /// nobody the usual request.
    pub(super) fn users(&mut self, bases: &Bases) -> Result<Vec<Extra>, PlanError> {
        let options = self.options;
        let Some((_, others)) = options.users.split_first().filter(|_| options.vary_users) else {
            return Ok(Vec::new());
        };
        let mut rows = vec![bases.usual.clone(), bases.flat.clone()];
        rows.extend(self.leading_joints(&bases.usual));
        if options.k > 1 && !others.is_empty() {
            let (sample, _) = self.sample(usize::from(options.k) - 1)?;
            rows.extend(sample.rows.iter().map(|row| self.table.row(row)));
        }
        let named = |row: Row| {
            (others.iter()).map(move |name| Extra::Row(row.clone(), User::Named(name.clone())))
        };
        let mut extras = Vec::from_iter(rows.into_iter().flat_map(named));
        extras.insert(
            others.len().min(1),
            Extra::Row(bases.usual.clone(), User::Nobody),
        );
        Ok(extras)
    }

    pub(super) fn swept(&self) -> Vec<Extra> {
        let changes = self.options.sweep.then(|| self.table.sweep());
        let bases = [false, true].into_iter().cycle();
        let changes = changes.into_iter().flatten().zip(bases);
        (changes.map(|(change, is_flat)| Extra::Swept(change, is_flat))).collect()
    }

    pub(super) fn invalid(&self) -> Vec<Extra> {
        let values = (self.options.isolate_invalid).then(|| self.table.invalid_values());
        values.into_iter().flatten().map(Extra::Invalid).collect()
    }

    pub(super) fn malformed(&mut self, usual: &Row) -> Vec<Extra> {
        if !self.options.malformed {
            return Vec::new();
        }
        let mut extras = Vec::new();
        let body = self.table.operation.layout.body.as_ref();
        let body = body.filter(|_| !self.table.is_pinned(Location::Body));
        if let Some((body, test)) = body.zip(self.as_it_is(usual)) {
            let is_open = body.media.iter().any(|(media, _)| media.open);
            let media = body.media.iter().filter(|_| !is_open);
            let declared = Vec::from_iter(media.map(|(media, _)| media.content_type.as_str()));
            let garbled = malformed::garbled(&test, &declared).into_iter();
            extras.extend(garbled.map(|test| Extra::Ready(Box::new(test))));
        }
        let damages = self.table.damages(&self.table.inputs(usual));
        extras.extend(damages.into_iter().map(Extra::Damaged));
        extras.extend(self.table.wrong_values().into_iter().map(Extra::Invalid));
        extras
    }

    pub(super) fn stressed(&mut self, usual: &Row) -> Vec<Extra> {
        if !self.options.stress {
            return Vec::new();
        }
        let choice = usize::from(self.rng.random::<u16>());
        let values = self.table.stresses(usual, choice).into_iter();
        // An optional parameter may open code that trips over the value, but many exclude one another.
        let optional = self
            .table
            .inputs_by_family()
            .map(|(_, component)| component);
        let optional = Vec::from_iter(optional.filter(|it| it.guard.is_some()));
        let alternates = optional.len() <= FEW_OPTIONALS
            && optional.iter().all(|it| it.location != Location::Body);
        let mut extras = Vec::from_iter(values.enumerate().map(|(turn, change)| {
            match alternates && turn % 2 == 1 {
                true => Extra::InvalidInFull(change),
                false => Extra::Invalid(change),
            }
        }));
        if let Some(test) = self.as_it_is(usual) {
            let odd = Extra::Ready(Box::new(stress::negotiating(test, choice)));
            extras.insert(extras.len().min(1), odd);
        }
        extras
    }
}

fn as_first_user(rows: impl IntoIterator<Item = Row>) -> Vec<Extra> {
    let rows = rows.into_iter();
    rows.map(|row| Extra::Row(row, User::First)).collect()
}
