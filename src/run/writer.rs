//! What every result file is written from. Each format adds its methods in a file of its own.

use super::folder::Folder;
use crate::base::parallel::Ranks;
use crate::case::Case;
use crate::mesh::connectivity::topology::Topology;
use crate::solver::Solver;

pub struct ResultWriter<'a> {
    pub ranks: &'a Ranks,
    pub case: &'a Case,
    pub solver: &'a Solver,
    /// Present on the root.
    pub root: Option<(&'a Folder, &'a Topology)>,
}

impl ResultWriter<'_> {
    /// Only for the root.
    pub fn folder(&self) -> &Folder {
        self.root.expect("only the root writes").0
    }

    /// That of the grid in the files, which for a wedge is 3D. Only for the root.
    pub fn topology(&self) -> &Topology {
        let wedge = self.solver.setup().physics.wedge.as_ref();
        wedge.map_or(self.root.expect("only the root writes").1, |wedge| &wedge.topology)
    }

    /// That of the grid in the files.
    pub fn dimension(&self) -> usize {
        self.solver.setup().physics.user_dimension(self.solver.domain().dimension())
    }
}
