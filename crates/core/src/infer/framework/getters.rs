//! The getters that the compiler replaces by loads of fields.
//!
//! ```text
//! this._widget!               →      widget
//! this._element != null       →      mounted
//! controller._value.text      →      controller.text
//! ```

use crate::analysis::Analyzer;
use crate::framework::Getter;
use crate::program::ClassId;

impl Analyzer {
    /// The getter of `class` that gives the private field at `offset`, or says that it is not null.
    pub fn getter_of_field(&self, class: ClassId, offset: i32, is_null_test: bool) -> Option<&'static str> {
        let field = self.private_field(class, offset)?;
        self.find_getter(class, |getter| getter.path == field && getter.is_null_test == is_null_test)
    }

    /// The getter of `class` that gives the member `inner` of what the private field at `offset` holds.
    pub fn getter_through_field(&self, class: ClassId, offset: i32, inner: &str) -> Option<&'static str> {
        let ways = [self.private_field(class, offset), self.getter_of_field(class, offset, false)];
        self.find_getter(class, |getter| {
            let path = getter.path.split_once('.').filter(|_| !getter.is_null_test);
            path.is_some_and(|(first, rest)| ways.contains(&Some(first)) && rest == inner)
        })
    }

    /// None for one that the user has named, as that name is to be seen.
    fn private_field(&self, class: ClassId, offset: i32) -> Option<&'static str> {
        let declaring = self.program.declaring_class(class, offset)?;
        let name = self.table_field(declaring, offset)?.name;
        (name.starts_with('_') && self.field_name(Some(declaring), offset).name == name).then_some(name)
    }

    fn find_getter(&self, class: ClassId, is_wanted: impl Fn(&Getter) -> bool) -> Option<&'static str> {
        let classes = self.program.ancestry(class).filter_map(|above| self.program.counterpart(above));
        classes.flat_map(|class| &class.getters).find(|getter| is_wanted(getter)).map(|getter| getter.name)
    }
}
