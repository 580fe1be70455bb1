//! What a miniature holds: a library with one class, and an object of every other kind that its format has.

use dartscope_core::internals::snapshot::format::{Allocation, ClassIds, Format};
use dartscope_core::internals::snapshot::slots::*;
use dartscope_core::internals::snapshot::vm::Target;

pub const FUNCTIONS: [&str; 4] = ["main", "add", "get:total", "toString"];
/// The classes without which no snapshot is accepted.
const CORE_CLASSES: [&str; 7] = ["Instance", "Smi", "Double", "Bool", "Array", "OneByteString", "Null"];
/// The cluster of the instances of the app's class.
pub const OWN_CLASS: &str = "Basket";

/// An object, by the name of its cluster and its place there.
#[derive(Clone, Copy)]
pub struct Id(pub &'static str, pub usize);

/// A reference that is not given is null, and a number zero.
#[derive(Default)]
pub struct Object {
    pub references: Vec<(RefSlot, Id)>,
    pub numbers: Vec<(NumberSlot, u32)>,
    pub elements: Vec<Id>,
    pub bytes: Vec<u8>,
}

#[derive(Default)]
pub struct Objects {
    pub clusters: Vec<(&'static str, Vec<Object>)>,
}

/// The first id after the predefined classes.
pub fn own_class_id(ids: &ClassIds) -> u32 {
    (0..).find(|&id| ids.name(id).is_none()).unwrap()
}

fn object(references: &[(RefSlot, Id)], numbers: &[(NumberSlot, u32)]) -> Object {
    Object { references: references.into(), numbers: numbers.into(), ..Object::default() }
}

fn list(elements: &[Id]) -> Object {
    Object { elements: elements.into(), ..Object::default() }
}

impl Objects {
    fn add(&mut self, cluster: &'static str, object: Object) -> Id {
        if self.clusters.iter().all(|(name, _)| *name != cluster) {
            self.clusters.push((cluster, Vec::new()));
        }
        let (_, objects) = self.clusters.iter_mut().find(|(name, _)| *name == cluster).unwrap();
        objects.push(object);
        Id(cluster, objects.len() - 1)
    }

    fn text(&mut self, text: &str) -> Id {
        self.add("OneByteString", Object { bytes: text.into(), ..Object::default() })
    }

    /// One piece of code stands for all the stubs.
    pub fn of_vm() -> Objects {
        Objects { clusters: vec![("Code", vec![Object::default()])] }
    }

    pub fn of_app(format: &Format, target: Target) -> Objects {
        let (mut objects, ids) = (Objects::default(), ClassIds::of(format));
        let object_type = objects.add_type(ids.id("Instance").unwrap(), &[]);
        let core = objects.add_library("dart:core");
        for name in CORE_CLASSES {
            objects.add_class(name, ids.id(name).unwrap(), core, (name != "Instance").then_some(object_type));
        }
        let library = objects.add_library("package:shop/main.dart");
        let class = objects.add_class(OWN_CLASS, own_class_id(&ids), library, Some(object_type));
        let arguments = objects.add("TypeArguments", list(&[object_type]));
        let own_type = objects.add_type(own_class_id(&ids), &[(r#type::ARGUMENTS, arguments)]);
        let mut pool = objects.add_members(format, class, own_type);

        let (label, number) = (objects.text("apples"), objects.add("Mint", list(&[object_type; 3])));
        let array = objects.add("ImmutableArray", list(&[label, number]));
        let instance = objects.add(OWN_CLASS, list(&[label, array]));
        let growable = object(&[(growable_array::DATA, array), (growable_array::LENGTH, number)], &[]);
        pool.extend([label, instance, own_type, array, objects.add("GrowableObjectArray", growable)]);
        for name in (0..).map_while(|id| ids.name(id)) {
            let cluster = format.cluster(Some(name), !target.compressed_pointers);
            let is_new = objects.clusters.iter().all(|(other, _)| *other != name)
                && !matches!(name, "ObjectPool" | "ExternalTypedList");
            let has_objects = cluster.is_some_and(|cluster| {
                cluster.allocation != Allocation::Nothing
                    && !matches!(cluster.kind, Kind::String | Kind::Instance)
            });
            if is_new && has_objects {
                pool.push(objects.add(name, Object::default()));
            }
        }
        objects.add("ObjectPool", list(&pool));
        objects
    }

    fn add_library(&mut self, url: &str) -> Id {
        let url = self.text(url);
        self.add("Library", object(&[(library::URL, url)], &[]))
    }

    fn add_type(&mut self, class_id: u32, more: &[(RefSlot, Id)]) -> Id {
        // An integer's value is its number of elements.
        let boxed = self.add("Mint", list(&vec![Id("Mint", 0); class_id as usize]));
        let references = [more, &[(r#type::CLASS_ID_OBJECT, boxed)]].concat();
        self.add("Type", object(&references, &[(r#type::CLASS_ID, class_id)]))
    }

    fn add_class(&mut self, name: &str, id: u32, library: Id, above: Option<Id>) -> Id {
        let mut references = vec![(class::NAME, self.text(name)), (class::LIBRARY, library)];
        references.extend(above.map(|above| (class::SUPER_TYPE, above)));
        let numbers = [(class::ID, id), (class::FIELDS_END, 4), (class::TYPE_ARGUMENTS_AT, u32::MAX)];
        self.add("Class", object(&references, &numbers))
    }

    /// Gives the objects that code can refer to.
    fn add_members(&mut self, format: &Format, class: Id, r#type: Id) -> Vec<Id> {
        let (name, types) = (self.text("items"), self.add("Array", list(&[r#type, r#type])));
        let signature = ClassIds::of(format).id("FunctionType").map(|_| {
            let references = [(function_type::RESULT, r#type), (function_type::PARAMETER_TYPES, types)];
            self.add("FunctionType", object(&references, &[(function_type::FIXED, 2)]))
        });
        for (index, name) in FUNCTIONS.into_iter().enumerate() {
            let mut references = vec![(function::NAME, self.text(name)), (function::OWNER, class)];
            references.extend(signature.map(|signature| (function::SIGNATURE, signature)));
            let function = self.add("Function", object(&references, &[(function::CODE, index as u32 + 1)]));
            let map = self.add("CodeSourceMap", Object { bytes: vec![0xc0; 4], ..Object::default() });
            let handlers = self.add("ExceptionHandlers", list(&[class][..index % 2]));
            let links = [(code::OWNER, function), (code::SOURCE_MAP, map), (code::HANDLERS, handlers)];
            self.add("Code", object(&links, &[]));
        }
        // The last stands for the stubs.
        self.add("Code", Object::default());
        let field = [(field::NAME, name), (field::OWNER, class), (field::TYPE, r#type)];
        let closure = object(&[(closure::FUNCTION, Id("Function", 1))], &[]);
        vec![self.add("Field", object(&field, &[])), self.add("Closure", closure)]
    }
}
