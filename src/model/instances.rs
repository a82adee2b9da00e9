//! Instantiates the modules, from `main` down, and declares their names.

use rustc_hash::FxHashMap;

use super::elaboration::{Declared, Instance, InstanceId, Meaning, PROCESS_SELECTOR, Scopes};
use super::expressions::{Domain, Interval, Time, Value, Variable, VariableId};
use super::operators::word_type;
use super::syntax::{
    Declaration, ElementType, Item, ItemKind, Literal, Module, NodeId, NodeKind, VariableKind,
};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::{Id, ids, sorted_set};

/// An item of a module, in one of its instances.
pub(super) type Placed<'a> = (InstanceId, &'a Item);

struct Instantiation<'a, 's> {
    scopes: &'s mut Scopes,
    modules: FxHashMap<&'a str, &'a Module>,
    /// The items of all instances so far.
    items: Vec<Placed<'a>>,
    /// The modules that are being instantiated or included. This recurses on them, and their number has a small limit.
    path: Vec<&'a str>,
    /// The number of items, variables and instances so far.
    size: usize,
    meter: &'s mut Meter,
}

/// Declares all names in `scopes`, and returns the items of all instances.
pub(super) fn instantiate<'a>(
    modules: &'a [Module],
    scopes: &mut Scopes,
    meter: &mut Meter,
) -> Result<Vec<Placed<'a>>, Error> {
    let mut this = Instantiation {
        scopes,
        modules: FxHashMap::default(),
        items: Vec::new(),
        path: Vec::new(),
        size: 0,
        meter,
    };
    for module in modules {
        if this.modules.insert(&module.name, module).is_some() {
            return Err(this
                .error(format!("two modules are called {}", quoted(&module.name)), module.offset));
        }
    }
    let Some(main) = this.modules.get("main") else {
        return Err(this.error("there is no module `main`", modules[0].offset));
    };
    this.instance(String::new(), "main", (InstanceId::MAIN, &[]), true, main.offset)?;
    this.declare_selector();
    this.declare_foreign_defines()?;
    Ok(this.items)
}

impl<'a> Instantiation<'a, '_> {
    fn error(&self, message: impl Into<String>, offset: usize) -> Error {
        Error::invalid(message).at(&self.scopes.text, offset)
    }

    fn admit(&self, limit: Limit, amount: usize, offset: usize) -> Result<(), Error> {
        limit.admit(amount).map_err(|limit| Error::from(limit).at(&self.scopes.text, offset))
    }

    fn count(&mut self, offset: usize) -> Result<(), Error> {
        self.size += 1;
        self.meter.tick(64)?;
        self.admit(Limit::ModelSize, self.size, offset)
    }

    /// Enters a module, which the caller must take off the path again.
    fn enter(&mut self, name: &str, offset: usize) -> Result<&'a Module, Error> {
        let module = *self
            .modules
            .get(name)
            .ok_or_else(|| self.error(format!("there is no module {}", quoted(name)), offset))?;
        if self.path.contains(&name) {
            return Err(self.error(format!("the module {} contains itself", quoted(name)), offset));
        }
        self.path.push(&module.name);
        self.admit(Limit::ModuleNesting, self.path.len(), offset)?;
        Ok(module)
    }

    fn declare(
        &mut self,
        instance: InstanceId,
        name: &str,
        declared: Declared,
        offset: usize,
    ) -> Result<(), Error> {
        match self.scopes.instances[instance].names.insert(name.to_owned(), declared) {
            None => Ok(()),
            Some(_) => Err(self.error(format!("{} is declared twice", quoted(name)), offset)),
        }
    }

    /// Adds an instance, whose arguments are written in the instance `parent`.
    fn instance(
        &mut self,
        prefix: String,
        module: &str,
        (parent, arguments): (InstanceId, &[NodeId]),
        is_process: bool,
        offset: usize,
    ) -> Result<InstanceId, Error> {
        let module = self.enter(module, offset)?;
        if arguments.len() != module.parameters.len() {
            let (wanted, given) = (module.parameters.len(), arguments.len());
            return Err(self.error(
                format!(
                    "the module {} has {wanted} parameters, and gets {given}",
                    quoted(&module.name)
                ),
                offset,
            ));
        }
        let instance = InstanceId::new(self.scopes.instances.len());
        self.admit(Limit::Propositions, instance.index(), offset)?;
        let process = if is_process { instance } else { self.scopes.instances[parent].process };
        self.scopes.instances.push(Instance { prefix, process, names: FxHashMap::default() });
        for (name, &argument) in module.parameters.iter().zip(arguments) {
            self.declare(instance, name, Declared::Parameter(parent, argument), module.offset)?;
        }
        let mut items = Vec::new();
        self.collect_items(module, &mut items)?;
        // A type may use a `DEFINE` that comes after it.
        for &item in &items {
            match &item.kind {
                &ItemKind::Define { target, value }
                    if let NodeKind::Name(name) = self.scopes.nodes[target].kind.clone() =>
                {
                    self.declare(instance, &name, Declared::Define(instance, value), item.offset)?;
                }
                ItemKind::Constant(name) => _ = self.symbol(name),
                _ => {}
            }
        }
        for item in items {
            self.items.push((instance, item));
            if let ItemKind::Variable(declaration) = &item.kind {
                let name =
                    format!("{}{}", self.scopes.instances[instance].prefix, declaration.name);
                let meaning = self.variable(
                    (instance, declaration),
                    name,
                    &declaration.dimensions,
                    item.offset,
                )?;
                self.declare(instance, &declaration.name, Declared::Direct(meaning), item.offset)?;
            }
        }
        self.path.pop();
        Ok(instance)
    }

    /// Appends the items of a module, and in place of each `ISA` those of the module that it names.
    fn collect_items(
        &mut self,
        module: &'a Module,
        items: &mut Vec<&'a Item>,
    ) -> Result<(), Error> {
        for item in &module.items {
            self.count(item.offset)?;
            let ItemKind::Include(name) = &item.kind else {
                items.push(item);
                continue;
            };
            let included = self.enter(name, item.offset)?;
            self.collect_items(included, items)?;
            self.path.pop();
        }
        Ok(())
    }

    fn symbol(&mut self, name: &str) -> Value {
        let symbol = self.scopes.symbols.intern(name.to_owned());
        self.scopes.declared_symbols = self.scopes.symbols.len();
        Value::Symbol(symbol)
    }

    fn range(&mut self, instance: InstanceId, range: NodeId) -> Result<Interval, Error> {
        let set = self.scopes.expression((instance, range, Time::Now), self.meter)?;
        self.scopes
            .expressions
            .type_of(set)
            .interval()
            .ok_or(Error::internal("a range has no numbers"))
    }

    /// Adds a variable, an instance, or an array of either with these dimensions.
    fn variable(
        &mut self,
        place: (InstanceId, &Declaration),
        name: String,
        dimensions: &[NodeId],
        offset: usize,
    ) -> Result<Meaning, Error> {
        let (instance, Declaration { kind, element, .. }) = place;
        self.count(offset)?;
        if let Some((&range, inner)) = dimensions.split_first() {
            let Interval { low, high } = self.range(instance, range)?;
            self.admit(
                Limit::Propositions,
                usize::try_from(high - low + 1).unwrap_or(usize::MAX),
                offset,
            )?;
            let elements = (low..=high)
                .map(|index| self.variable(place, format!("{name}[{index}]"), inner, offset));
            let elements = elements.collect::<Result<_, _>>()?;
            return Ok(self.scopes.add_array(low, elements)?);
        }
        let domain = match element {
            ElementType::Boolean => Domain::Boolean,
            &ElementType::Range(range) => Domain::Range(self.range(instance, range)?),
            &ElementType::Word { width, is_signed } => {
                let bits = self.scopes.expression((instance, width, Time::Now), self.meter)?;
                let word = self
                    .scopes
                    .expressions
                    .constant_integer(bits)
                    .and_then(|bits| word_type(bits, is_signed));
                Domain::Word(word.map_err(|error| self.scopes.error_at(error, width))?)
            }
            ElementType::Enumeration(literals) => {
                self.size += literals.len();
                Domain::Listed(sorted_set(literals.iter().map(|literal| match literal {
                    &Literal::Integer(number) => Value::Integer(number),
                    Literal::Symbol(name) => self.symbol(name),
                })))
            }
            ElementType::Instance { .. } if *kind != VariableKind::State => {
                return Err(
                    self.error("an instance of a module must be declared with `VAR`", offset)
                );
            }
            ElementType::Instance { module, arguments, is_process } => {
                return self
                    .instance(name + ".", module, (instance, arguments), *is_process, offset)
                    .map(Meaning::Instance);
            }
        };
        let variables = &mut self.scopes.expressions.variables;
        variables.push(Variable {
            name,
            domain,
            is_input: *kind == VariableKind::Input,
            is_frozen: *kind == VariableKind::Frozen,
            offset,
        });
        let variable = VariableId::new(variables.len() - 1);
        self.admit(Limit::Propositions, variable.index(), offset)?;
        Ok(Meaning::Variable(variable, Time::Now))
    }

    /// If there are processes, `main` is one too, and an input chooses among them.
    fn declare_selector(&mut self) {
        let scopes = &mut *self.scopes;
        let all = ids::<InstanceId>(scopes.instances.len());
        let processes =
            Vec::from_iter(all.filter(|&instance| scopes.instances[instance].process == instance));
        if processes.len() > 1 {
            let domain = Domain::Listed(sorted_set(
                processes.into_iter().map(|process| scopes.process_symbol(process)),
            ));
            scopes.selector = Some(VariableId::new(scopes.expressions.variables.len()));
            scopes.expressions.variables.push(Variable {
                name: PROCESS_SELECTOR.to_owned(),
                domain,
                is_input: true,
                is_frozen: false,
                offset: 0,
            });
        }
    }

    /// Declares each `DEFINE` whose name has a dot or an index. In `above.token := t`, the name belongs to another instance.
    fn declare_foreign_defines(&mut self) -> Result<(), Error> {
        for (instance, item) in self.items.clone() {
            let ItemKind::Define { target, value } = item.kind else { continue };
            let node = self.scopes.nodes[target].clone();
            let (owner, name) = match node.kind {
                NodeKind::Name(_) => continue,
                NodeKind::Field(name)
                    if let Meaning::Instance(owner) = self
                        .scopes
                        .meaning((instance, node.operands[0], Time::Now), self.meter)? =>
                {
                    (owner, name)
                }
                NodeKind::Field(_) | NodeKind::Index => {
                    (instance, self.scopes.text_of(target).replace(char::is_whitespace, ""))
                }
                _ => return Err(self.error("only a name can be defined", item.offset)),
            };
            self.declare(owner, &name, Declared::Define(instance, value), item.offset)?;
        }
        Ok(())
    }
}
