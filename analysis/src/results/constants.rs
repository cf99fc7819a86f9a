//! Constant propagation, for `division-by-zero` and for hovers.

use interflow_dataflow::analyses::constants;
use interflow_dataflow::analyses::constants::{Constants, ConstantsInContext};
use rustc_hash::FxHashMap;

use crate::database::{Db, File};
use crate::items::Procedure;
use crate::program::{placeless_program, program_procedures};

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Propagated<'db> {
    pub(crate) constants: Constants,
    /// Each procedure's positions among the instances.
    instances: FxHashMap<Procedure<'db>, Vec<usize>>,
}

#[salsa::tracked]
pub(crate) fn propagated(db: &dyn Db, file: File) -> Propagated<'_> {
    let policy = file.options(db).policy;
    let constants = constants::constants(placeless_program(db, file), policy, &|| {
        db.unwind_if_revision_cancelled()
    });
    let procedures = program_procedures(db, file);
    let mut instances: FxHashMap<Procedure, Vec<usize>> = FxHashMap::default();
    for (position, instance) in constants.instances.iter().enumerate() {
        instances.entry(procedures[instance.procedure.index()]).or_default().push(position);
    }
    Propagated { constants, instances }
}

impl<'db> Propagated<'db> {
    pub(crate) fn instances_of(
        &self,
        procedure: Procedure<'db>,
    ) -> impl Iterator<Item = &ConstantsInContext> {
        self.instances
            .get(&procedure)
            .into_iter()
            .flatten()
            .map(|&position| &self.constants.instances[position])
    }
}
