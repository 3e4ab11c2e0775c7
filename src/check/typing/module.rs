//! Divides a module into units, checks each, and settles what the monomorphism restriction has left open.

use std::ops::Range;

use super::binding::{Signatures, inference_order};
use super::clause::arity;
use super::literal::primitive;
use super::solving::Knowledge;
use super::written::is_partial;
use super::{Typer, Wanted};
use crate::check::fault::{Checks, Fault, FaultKind};
use crate::check::report::{CheckedUnit, Report};
use crate::check::{Checked, Extent, kinds};
use crate::diagnostic::{Span, unsupported};
use crate::project::ProjectModule;
use crate::source::{Word, intern};
use crate::syntax::visit::Node;
use crate::syntax::{Clause, Decl, DeclKind, Ident, Namespace, Referent, syntax_error};
use crate::types::Type;

/// A unit whose constraints may wait for the rest of the module.
struct Open {
    unit: CheckedUnit,
    stuck: Vec<Wanted>,
    origins: Range<usize>,
}

struct ModuleCheck<'a, 'p> {
    typer: Typer<'a, 'p>,
    units: Vec<Open>,
    signatures: Signatures<'p>,
}

pub(in crate::check) fn check_module<'p>(checked: &Checked<'p>, module: &'p ProjectModule, extent: Extent) -> Report {
    let families = checked.project.families(module);
    let typer = match Typer::new(checked, module, &families) {
        Ok(typer) => typer,
        Err(fault) => {
            let whole = CheckedUnit { fault: Some(fault), ..CheckedUnit::new(Some(0), None, module.source.span()) };
            return Report { units: vec![whole], ..Report::default() };
        }
    };
    let mut check = ModuleCheck { typer, units: Vec::new(), signatures: Signatures::default() };
    check.head();
    check.signatures();
    check.unsigned_bindings();
    check.entry_point();
    for (position, decl) in check.typer.decls.iter().enumerate() {
        check.declaration(position, decl);
    }
    check.finish(extent)
}

impl<'a, 'p> ModuleCheck<'a, 'p> {
    /// Returns whether the types that it has inferred can be relied on.
    fn unit(
        &mut self,
        decl: Option<usize>,
        name: Option<Word>,
        span: Span,
        check: impl FnOnce(&mut Typer<'a, 'p>) -> Checks,
    ) -> bool {
        let typer = &mut self.typer;
        let first_origin = typer.origins.len();
        let walked = typer.scoped(check);
        let wanteds = std::mem::take(&mut typer.wanteds);
        let (mut stuck, mut fault) = match walked.and_then(|()| typer.settle_locally(wanteds)) {
            Ok(stuck) => (stuck, None),
            Err(fault) => (Vec::new(), Some(fault)),
        };
        if std::mem::take(&mut typer.metas.overflowed) {
            (stuck, fault) = (Vec::new(), Some(FaultKind::GaveUp(typer.fresh()).at(span)));
        }
        let mut unit = CheckedUnit { fault, ..CheckedUnit::new(decl, name, span) };
        if unit.fault.is_none() && !typer.any_waits_for_module(&stuck) {
            unit.fault = typer.fault_among(&stuck);
            unit.unproved = std::mem::take(&mut stuck).iter().map(|wanted| typer.free_standing(wanted)).collect();
        }
        let has_passed = unit.is_typed();
        self.units.push(Open { unit, stuck, origins: first_origin..typer.origins.len() });
        has_passed
    }

    /// Each name in an import or export list must exist.
    fn head(&mut self) {
        let Ok(syntax) = self.typer.module.syntax() else { return };
        let end = syntax.imports.last().map(|import| import.span).or(syntax.header).map_or(0, |span| span.end);
        self.unit(None, None, Span::new(0, end), |typer| {
            let exists = |ident: &Ident| {
                [Namespace::Type, Namespace::Value]
                    .iter()
                    .any(|&namespace| typer.converter.lookup(namespace, ident).is_some())
            };
            for listed in syntax.listed_items().filter(|listed| !listed.is_hidden) {
                let name = listed.qualify(&listed.item.name);
                // An exported child may be in scope under any qualifier, so only imported ones are looked up.
                let is_import = syntax.imports.iter().any(|import| import.span.contains(listed.item.span));
                let children = listed.item.children.iter().filter(|_| is_import).map(|child| listed.qualify(child));
                if let Some(missing) = [name].into_iter().chain(children).find(|ident| !exists(ident)) {
                    return Err(typer.not_found(&missing));
                }
            }
            Ok(())
        });
    }

    fn signatures(&mut self) {
        for (position, decl) in self.typer.decls.iter().enumerate() {
            let DeclKind::Signature(names, written) = &decl.kind else { continue };
            if is_partial(written) {
                self.signatures.partial.extend(names.iter().map(|name| (name.target, written)));
                continue;
            }
            let signature = self.typer.signature(written);
            if let Ok(signature) = &signature {
                self.signatures.complete.extend(names.iter().map(|name| (name.target, signature.clone())));
            }
            self.unit(Some(position), names.first().map(|name| name.base), decl.span, |_| signature.map(drop));
        }
    }

    fn has_signature(&self, name: &Ident) -> bool {
        let mut positions = self.typer.module.declarations_of(Namespace::Value, name.base).iter();
        positions.any(|&position| matches!(self.typer.decls[position].kind, DeclKind::Signature(..)))
            && !self.signatures.partial.contains_key(&name.target)
    }

    fn unsigned_bindings(&mut self) {
        let (decls, signatures) = (self.typer.decls, self.signatures.clone());
        for positions in inference_order(decls, |name| self.has_signature(name)) {
            let group: Vec<&Decl> = positions.iter().map(|&position| &decls[position]).collect();
            let name = |decl: &Decl| decl.binders().first().map(|name| name.base);
            let has_passed = self.unit(Some(positions[0]), name(group[0]), group[0].span, |typer| {
                typer.infer_group(&group, &signatures)
            });
            // The others stand or fall with the first.
            let fault = self.units.last().and_then(|open| open.unit.fault.clone());
            for (&position, decl) in positions.iter().zip(&group).skip(1) {
                self.unit(Some(position), name(decl), decl.span, |_| fault.clone().map_or(Ok(()), Err));
            }
            if !has_passed {
                for binder in group.iter().flat_map(|decl| decl.binders()) {
                    self.typer.variables.remove(&binder.target);
                }
            }
        }
    }

    /// `main` is an action, which is often all that says which monad it is in.
    fn entry_point(&mut self) {
        let main = self.typer.module.name_of(intern("main"));
        let Some(variable) = self.typer.variables.get(&Referent::Global(main)).cloned() else { return };
        let positions = self.typer.module.declarations_of(Namespace::Value, main.base);
        if let Some(&position) = positions.first().filter(|_| self.typer.module.outline.name == "Main") {
            let span = self.typer.decls[position].span;
            self.unit(Some(position), None, span, |typer| {
                let action = Type::app(primitive("IO"), typer.fresh());
                typer.subsume(&variable.ty, &action, span);
                Ok(())
            });
        }
    }

    fn declaration(&mut self, position: usize, decl: &'p Decl) {
        let (at, span) = (Some(position), decl.span);
        let name = decl.declared_type().map(|name| name.base);
        match &decl.kind {
            DeclKind::Function(name, clauses) if self.has_signature(name) => {
                let signature = self.signatures.complete.get(&name.target).cloned();
                self.clauses(position, name, clauses, |typer, clause| match &signature {
                    Some(signature) => typer.check_signed(std::slice::from_ref(clause), signature, clause.span),
                    None => Err(FaultKind::TypeNotKnown(name.base).at(name.span)),
                });
            }
            DeclKind::Function(..) | DeclKind::PatternBinding(..) | DeclKind::Signature(..) => {}
            DeclKind::Class(_) | DeclKind::Instance(_) => self.class_or_instance(position, decl),
            DeclKind::Data(data) => _ = self.unit(at, name, span, |typer| typer.check_data(data)),
            DeclKind::PatternSynonym(synonym) => {
                self.unit(at, Some(synonym.name.base), span, |typer| typer.check_synonym(synonym));
            }
            DeclKind::Unsupported(what) => {
                self.unit(at, None, span, |_| Err(Fault::unreadable(unsupported(what, span), span)));
            }
            DeclKind::Unreadable(place) => {
                let source = self.typer.source;
                let error = match source.may_extend_syntax() || !source.macros().is_empty() {
                    true => unsupported("syntax that a macro or an extension may stand for", *place),
                    false => syntax_error(source, *place),
                };
                self.unit(at, None, span, |_| Err(Fault::unreadable(error, *place)));
            }
            _ => _ = self.unit(at, name, span, |typer| typer.read_types(decl)),
        }
    }

    fn class_or_instance(&mut self, position: usize, decl: &'p Decl) {
        let head = Span::new(decl.span.start, decl.members().first().map_or(decl.span.end, |first| first.span.start));
        self.unit(Some(position), decl.declared_type().map(|name| name.base), head, |typer| match &decl.kind {
            DeclKind::Instance(instance) => typer.check_instance(decl, instance),
            _ => typer.read_types(decl),
        });
        for member in decl.members() {
            let (at, span) = (Some(position), member.span);
            match &member.kind {
                DeclKind::Function(name, clauses) => {
                    self.clauses(position, name, clauses, |typer, clause| typer.check_method(decl, name, clause));
                }
                DeclKind::Data(data) => _ = self.unit(at, None, span, |typer| typer.check_data(data)),
                DeclKind::PatternBinding(..) => {
                    self.unit(at, None, span, |_| {
                        Err(Fault::unreadable(unsupported("a pattern as a method", span), span))
                    });
                }
                _ => _ = self.unit(at, None, span, |typer| typer.read_types(member)),
            }
        }
    }

    fn clauses(
        &mut self,
        position: usize,
        name: &Ident,
        clauses: &[Clause],
        check: impl Fn(&mut Typer<'a, 'p>, &Clause) -> Checks,
    ) {
        let uneven = arity(clauses).err();
        for clause in clauses {
            self.unit(Some(position), Some(name.base), clause.span, |typer| match &uneven {
                Some(fault) if fault.span == clause.span => Err(fault.clone()),
                _ => check(typer, clause),
            });
        }
    }

    fn finish(mut self, extent: Extent) -> Report {
        self.settle_together();
        let (typer, mut knowledge) = (&self.typer, Knowledge::within(None));
        // A use that could not be checked may be what determines a monomorphic binding.
        let is_complete = self.units.iter().all(|open| open.unit.fault.is_none());
        let mut report = Report::default();
        for Open { mut unit, stuck, origins } in self.units {
            let late = typer.fault_among(&stuck).map(|fault| match unit.name.filter(|_| !is_complete) {
                Some(name) => FaultKind::TypeNotKnown(name).at(fault.span),
                None => fault,
            });
            if let Some(fault) = late {
                unit.add_fault(fault);
            }
            if unit.is_typed() && (is_complete || !open_to_others(typer, &origins)) {
                unit.dictionaries =
                    typer.origins[origins].iter().filter_map(|each| typer.dictionary(each, &mut knowledge)).collect();
            }
            report.units.push(unit);
        }
        for (target, variable) in &typer.variables {
            if let Referent::Global(name) = target {
                report.inferred.insert(name.base, typer.metas.zonk(&variable.ty));
            }
        }
        if extent == Extent::TypesAndKinds {
            kinds::check(typer.checked, typer.module, (&typer.instantiations, &typer.metas), &mut report);
        }
        report.synonyms = typer.synonyms.iter().filter_map(|(name, known)| Some((*name, known.clone()?))).collect();
        report
    }

    /// Solves what has waited for all the uses of monomorphic bindings, with defaults at the very last.
    fn settle_together(&mut self) {
        loop {
            let before = self.typer.metas.snapshot();
            for open in self.units.iter_mut().filter(|open| !open.stuck.is_empty()) {
                match self.typer.simplify(std::mem::take(&mut open.stuck), None) {
                    Ok(stuck) => open.stuck = stuck,
                    Err(fault) => open.unit.fault = Some(fault),
                }
            }
            let all: Vec<Wanted> = self.units.iter().flat_map(|open| open.stuck.iter().cloned()).collect();
            if !self.typer.metas.changed_since(before) && !self.typer.apply_defaults(&all) {
                return;
            }
        }
    }
}

fn open_to_others(typer: &Typer, origins: &Range<usize>) -> bool {
    typer.origins[origins.clone()].iter().any(|origin| typer.waits_for_module(&origin.constraint))
}

impl Typer<'_, '_> {
    /// Solves all that a unit can on its own.
    fn settle_locally(&mut self, wanteds: Vec<Wanted>) -> Checks<Vec<Wanted>> {
        let mut stuck = self.simplify(wanteds, None)?;
        while !self.any_waits_for_module(&stuck) && self.apply_defaults(&stuck) {
            stuck = self.simplify(stuck, None)?;
        }
        Ok(stuck)
    }

    fn any_waits_for_module(&self, stuck: &[Wanted]) -> bool {
        stuck.iter().any(|wanted| self.waits_for_module(&self.metas.zonk(&wanted.constraint)))
    }

    fn waits_for_module(&self, constraint: &Type) -> bool {
        constraint.any(&mut |part| matches!(part, Type::Meta(meta) if self.metas.level(*meta) == 0))
    }

    /// Each type that a declaration writes must be in scope.
    fn read_types(&self, decl: &Decl) -> Checks {
        for written in Node::Decl(decl).types() {
            self.converter.ty(written).map_err(|error| Fault::unreadable(error, written.span))?;
        }
        Ok(())
    }
}
