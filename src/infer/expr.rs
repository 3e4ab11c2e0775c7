//! Checks expressions and clauses.

use super::checker::{BoundName, Checker, Receiver, Site, known};
use super::statement::Generators;
use crate::diagnostic::{Result, Span, unsupported};
use crate::source::Extension;
use crate::syntax::*;
use crate::types::Type;

impl<'p> Checker<'_, 'p> {
    pub fn check(&mut self, expr: &'p Expr, expected: &Type) -> Result<()> {
        if let Some((arrow, output)) = expected.as_command() {
            return self.command(expr, arrow, output);
        }
        if self.here.outermost.is_none() {
            return self.scoped(|this| {
                this.push_bound(BoundName::Result(expr.id), expected.clone());
                this.here.outermost = Some(Receiver { expr: expr.id, bound: this.here.bound });
                this.check(expr, expected)
            });
        }
        self.trace_expected(expr, expected);
        if matches!(self.metas.resolve(expected), Type::Forall(_)) {
            return self.scoped(|this| {
                let body = this.skolemise(expected);
                this.check(expr, &body)
            });
        }
        let actual = match &expr.kind {
            ExprKind::Paren(inner) => return self.check(inner, expected),
            ExprKind::Let(decls, body) => {
                return self.scoped(|this| {
                    this.local_bindings(decls)?;
                    this.check(body, expected)
                });
            }
            ExprKind::Do(stmts) if stmts.iter().rev().skip(1).all(|stmt| matches!(stmt.kind, StmtKind::Let(_))) => {
                return self.statements_then(stmts, Generators::Guards, expr, expected);
            }
            _ => self.actual_type(expr, expected)?,
        };
        self.trace_value(expr, &actual);
        self.meet_at(expr, actual, expected);
        Ok(())
    }

    pub fn infer(&mut self, expr: &'p Expr) -> Result<Type> {
        let ty = self.fresh();
        self.check(expr, &ty)?;
        Ok(ty)
    }

    /// A type of its own for an expression with several results, so that they can be cast together.
    /// A higher-rank type has to be passed down as it is.
    fn own_type(&mut self, expected: &Type) -> Type {
        let expected = self.metas.zonk(expected);
        if expected.any(&mut |part| matches!(part, Type::Forall(_))) { expected } else { self.fresh() }
    }

    fn actual_type(&mut self, expr: &'p Expr, expected: &Type) -> Result<Type> {
        use ExprKind::*;
        Ok(match &expr.kind {
            Name(name) if self.is_overloaded_nil(name) => self.list_and_element(expr.id, expr.span).0,
            Name(_) | App(..) | TypeApp(..) | Infix { .. } | Typed(..) => self.application(expr)?,
            LeftSection { left, operator } => {
                let (parameters, result) = self.operator(operator, 1)?;
                self.check(left, &parameters[0])?;
                result
            }
            RightSection { operator, right } => {
                let (parameters, result) = self.operator(operator, 2)?;
                self.check(right, &parameters[1])?;
                Type::function(parameters[0].clone(), result)
            }
            Literal(literal) => self.literal(*literal, expr.id, expr.span)?,
            Negate(operand) => {
                let ty = self.literal(self::Literal::Integer, expr.id, expr.span)?;
                self.check(operand, &ty)?;
                ty
            }
            Lambda(clause) => self.lambda(std::slice::from_ref(clause), expr.span, expected)?,
            LambdaCase(clauses) => self.lambda(clauses, expr.span, expected)?,
            If(parts) => {
                let ty = self.own_type(expected);
                self.check(&parts[0], &known::primitive("Bool"))?;
                parts[1..].iter().try_for_each(|branch| self.check(branch, &ty))?;
                ty
            }
            MultiIf(branches) => {
                let ty = self.own_type(expected);
                self.branches(branches, &ty)?;
                ty
            }
            Case(scrutinee, clauses) => {
                let (matched, ty) = (self.infer(scrutinee)?, self.own_type(expected));
                self.clauses(clauses, &[matched], &ty, expr.span)?;
                ty
            }
            Do(stmts) => self.do_block(expr, stmts)?,
            Proc(clause) => self.procedure(expr, clause)?,
            Feed(_) => return Err(unsupported("a command outside `proc`", expr.span)),
            Tuple(parts) => {
                let types: Vec<Type> = parts.iter().map(|_| self.fresh()).collect();
                let present = parts.iter().zip(&types).filter_map(|(part, ty)| Some((part.as_ref()?, ty)));
                present.into_iter().try_for_each(|(part, ty)| self.check(part, ty))?;
                let missing: Vec<Type> =
                    parts.iter().zip(&types).filter(|(part, _)| part.is_none()).map(|(_, ty)| ty.clone()).collect();
                Type::curried(missing.into_iter(), Type::tuple(types))
            }
            List(elements) | Sequence(elements) => {
                let (list, element) = self.list_and_element(expr.id, expr.span);
                if matches!(expr.kind, Sequence(_)) {
                    self.refuse_rebindable_syntax(expr.span)?;
                    self.want(known::constraint("GHC.Enum", "Enum", &element), expr.id, expr.span);
                }
                elements.iter().try_for_each(|part| self.check(part, &element))?;
                list
            }
            Comprehension(head, stmts) => self.comprehension(expr, head, stmts)?,
            Record(head, fields) => self.record(expr, head, fields)?,
            Projection(record, _) => {
                let ty = self.infer(record)?;
                self.projected(expr, ty)?
            }
            ProjectionSection(_) => {
                let record = self.fresh();
                Type::function(record.clone(), self.projected(expr, record)?)
            }
            Paren(_) | Let(..) => self.infer(expr)?,
            Chain(_) => return Err(unsupported("this use of operators", expr.span)),
            Unsupported(what) => return Err(unsupported(what, expr.span)),
        })
    }

    /// The type of the field that the dots select from a record of this type.
    fn projected(&mut self, dots: &Expr, record: Type) -> Result<Type> {
        self.refuse_rebindable_syntax(dots.span)?;
        Ok(dots.projected_labels().iter().fold(record, |record, label| {
            let field = self.fresh();
            self.want(Type::has_field(label.base, record, field.clone()), dots.id, label.span);
            field
        }))
    }

    pub fn literal(&mut self, literal: Literal, node: NodeId, span: Span) -> Result<Type> {
        let (module, class) = match literal {
            _ if self.module.source.slice(span).ends_with('#') => return Ok(self.fresh()),
            Literal::Char => return Ok(known::primitive("Char")),
            Literal::String if !self.has(Extension::OverloadedStrings) => {
                return Ok(Type::list(known::primitive("Char")));
            }
            Literal::String => ("Data.String", "IsString"),
            Literal::Integer => ("GHC.Num", "Num"),
            Literal::Fraction => ("GHC.Real", "Fractional"),
        };
        let ty = self.fresh();
        self.want(known::constraint(module, class, &ty), node, span);
        Ok(ty)
    }

    pub fn is_overloaded_nil(&self, name: &Ident) -> bool {
        self.has(Extension::OverloadedLists) && name.global() == Some(builtin::list())
    }

    /// The types of a list that is written in brackets, and of its elements.
    pub fn list_and_element(&mut self, node: NodeId, span: Span) -> (Type, Type) {
        let unknown = self.fresh();
        if !self.has(Extension::OverloadedLists) {
            return (Type::list(unknown.clone()), unknown);
        }
        self.want(known::constraint("GHC.Exts", "IsList", &unknown), node, span);
        (unknown.clone(), Type::family(crate::syntax::Name::new("GHC.Exts", "Item"), [unknown]))
    }

    fn lambda(&mut self, clauses: &'p [Clause], span: Span, expected: &Type) -> Result<Type> {
        let ty = self.own_type(expected);
        self.function(clauses, clauses.first().map_or(1, |clause| clause.patterns.len()), &ty, span, |_| true)?;
        Ok(ty)
    }

    /// Checks those clauses of a function for which `is_needed` holds.
    pub fn function(
        &mut self,
        clauses: &'p [Clause],
        arity: usize,
        ty: &Type,
        span: Span,
        is_needed: impl Fn(&Clause) -> bool,
    ) -> Result<()> {
        self.scoped(|this| {
            let (mut parameters, mut result) = (Vec::new(), ty.clone());
            for _ in 0..arity {
                let function = this.skolemise(&result);
                let (parameter, rest) = this.split_function(&function, Site::Rigid, span);
                parameters.push(parameter);
                result = rest;
            }
            this.trace_function(clauses, &Type::curried(parameters.iter().cloned(), result.clone()));
            this.note_match(clauses, &parameters, &result, span);
            // A `where` is inside the scope of the result's own variables.
            let result = this.skolemise(&result);
            clauses
                .iter()
                .filter(|clause| is_needed(clause))
                .try_for_each(|clause| this.clause(clause, &parameters, &result))
        })
    }

    fn clauses(&mut self, clauses: &'p [Clause], parameters: &[Type], result: &Type, span: Span) -> Result<()> {
        self.note_match(clauses, parameters, result, span);
        clauses.iter().try_for_each(|clause| self.clause(clause, parameters, result))
    }

    pub fn clause(&mut self, clause: &'p Clause, parameters: &[Type], result: &Type) -> Result<()> {
        self.scoped(|this| {
            clause.patterns.iter().zip(parameters).try_for_each(|(pattern, ty)| this.pattern(pattern, ty))?;
            this.rhs(&clause.rhs, result)
        })
    }

    pub fn rhs(&mut self, rhs: &'p Rhs, expected: &Type) -> Result<()> {
        self.scoped(|this| {
            this.local_bindings(&rhs.bindings)?;
            this.branches(&rhs.branches, expected)
        })
    }

    fn branches(&mut self, branches: &'p [Guarded], expected: &Type) -> Result<()> {
        branches.iter().try_for_each(|branch| {
            self.scoped(|this| {
                this.statements(&branch.guards, Generators::Guards, branch.body.id)?;
                this.check(&branch.body, expected)
            })
        })
    }
}
