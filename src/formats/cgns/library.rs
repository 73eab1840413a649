//! The calls into libcgns, versions 3 and 4. Zones and other nodes count from 0 outside this file,
//! and indices from 1, as in CGNS. Entries beyond a base's dimension are ignored.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::Outcome;
use crate::formats::corners::Corners;
use crate::mesh::grid::Range;

#[cfg(cgns_64_bit)]
type Size = i64;
#[cfg(not(cgns_64_bit))]
type Size = i32;

/// A string that ends in a zero, with room for the longest path that the library writes into one.
type Name = [u8; 1024];

const READ: c_int = 0;
const WRITE: c_int = 1;
const NODE_NOT_FOUND: c_int = 2;
const STRUCTURED: c_int = 2;
const OVERSET: c_int = 2;
const CELL_CENTER: c_int = 3;
const POINT_RANGE: c_int = 4;
const ELEMENT_RANGE: c_int = 6;
const REAL_DOUBLE: c_int = 4;

// SAFETY: the signatures are those of cgnslib.h. In a function marked safe, each pointer is a
// reference to at least as much as the library touches, and `status` serialises all the calls.
#[rustfmt::skip]
unsafe extern "C" {
    fn cg_get_error() -> *const c_char;
    fn cg_open(path: *const c_char, mode: c_int, file: &mut c_int) -> c_int;
    safe fn cg_close(file: c_int) -> c_int;
    fn cg_golist(file: c_int, base: c_int, depth: c_int, labels: *const *const c_char, numbers: *const c_int) -> c_int;

    safe fn cg_nbases(file: c_int, count: &mut c_int) -> c_int;
    safe fn cg_base_read(file: c_int, base: c_int, name: &mut Name, indices: &mut c_int, coordinates: &mut c_int) -> c_int;
    safe fn cg_nzones(file: c_int, base: c_int, count: &mut c_int) -> c_int;
    safe fn cg_zone_type(file: c_int, base: c_int, zone: c_int, kind: &mut c_int) -> c_int;
    safe fn cg_zone_read(file: c_int, base: c_int, zone: c_int, name: &mut Name, size: &mut [Size; 9]) -> c_int;
    fn cg_coord_read(file: c_int, base: c_int, zone: c_int, name: &Name, data_type: c_int, from: &[Size; 3], to: &[Size; 3], values: *mut f64) -> c_int;
    safe fn cg_nbocos(file: c_int, base: c_int, zone: c_int, count: &mut c_int) -> c_int;
    safe fn cg_boco_info(file: c_int, base: c_int, zone: c_int, bc: c_int, name: &mut Name, kind: &mut c_int, set: &mut c_int, points: &mut Size, normal: &mut [c_int; 3], normals: &mut Size, normal_type: &mut c_int, data_sets: &mut c_int) -> c_int;
    fn cg_boco_read(file: c_int, base: c_int, zone: c_int, bc: c_int, points: *mut Size, normals: *mut f64) -> c_int;
    safe fn cg_boco_gridlocation_read(file: c_int, base: c_int, zone: c_int, bc: c_int, location: &mut c_int) -> c_int;
    safe fn cg_famname_read(name: &mut Name) -> c_int;
    safe fn cg_nfamilies(file: c_int, base: c_int, count: &mut c_int) -> c_int;
    safe fn cg_family_read(file: c_int, base: c_int, family: c_int, name: &mut Name, bcs: &mut c_int, geometries: &mut c_int) -> c_int;
    safe fn cg_fambc_read(file: c_int, base: c_int, family: c_int, bc: c_int, name: &mut Name, kind: &mut c_int) -> c_int;
    safe fn cg_n1to1(file: c_int, base: c_int, zone: c_int, count: &mut c_int) -> c_int;
    safe fn cg_1to1_read(file: c_int, base: c_int, zone: c_int, link: c_int, name: &mut Name, donor: &mut Name, range: &mut [Size; 6], donor_range: &mut [Size; 6], transform: &mut [c_int; 3]) -> c_int;
    safe fn cg_1to1_periodic_read(file: c_int, base: c_int, zone: c_int, link: c_int, center: &mut [f32; 3], angles: &mut [f32; 3], translation: &mut [f32; 3]) -> c_int;
    safe fn cg_nholes(file: c_int, base: c_int, zone: c_int, count: &mut c_int) -> c_int;
    safe fn cg_nconns(file: c_int, base: c_int, zone: c_int, count: &mut c_int) -> c_int;
    safe fn cg_conn_info(file: c_int, base: c_int, zone: c_int, link: c_int, name: &mut Name, location: &mut c_int, kind: &mut c_int, set: &mut c_int, points: &mut Size, donor: &mut Name, donor_kind: &mut c_int, donor_set: &mut c_int, donor_type: &mut c_int, donor_points: &mut Size) -> c_int;

    safe fn cg_base_write(file: c_int, name: &Name, indices: c_int, coordinates: c_int, base: &mut c_int) -> c_int;
    safe fn cg_zone_write(file: c_int, base: c_int, name: &Name, size: &[Size; 9], kind: c_int, zone: &mut c_int) -> c_int;
    fn cg_coord_partial_write(file: c_int, base: c_int, zone: c_int, data_type: c_int, name: &Name, from: &[Size; 3], to: &[Size; 3], values: *const f64, array: &mut c_int) -> c_int;
    safe fn cg_sol_write(file: c_int, base: c_int, zone: c_int, name: &Name, location: c_int, solution: &mut c_int) -> c_int;
    fn cg_field_partial_write(file: c_int, base: c_int, zone: c_int, solution: c_int, data_type: c_int, name: &Name, from: &[Size; 3], to: &[Size; 3], values: *const f64, array: &mut c_int) -> c_int;
    fn cg_boco_write(file: c_int, base: c_int, zone: c_int, name: &Name, kind: c_int, set: c_int, count: Size, points: *const Size, bc: &mut c_int) -> c_int;
    safe fn cg_famname_write(name: &Name) -> c_int;
    safe fn cg_family_write(file: c_int, base: c_int, name: &Name, family: &mut c_int) -> c_int;
    safe fn cg_fambc_write(file: c_int, base: c_int, family: c_int, name: &Name, kind: c_int, bc: &mut c_int) -> c_int;
    safe fn cg_1to1_write(file: c_int, base: c_int, zone: c_int, name: &Name, donor: &Name, range: &[Size; 6], donor_range: &[Size; 6], transform: &[c_int; 3], link: &mut c_int) -> c_int;
    safe fn cg_1to1_periodic_write(file: c_int, base: c_int, zone: c_int, link: c_int, center: &[f32; 3], angles: &[f32; 3], translation: &[f32; 3]) -> c_int;
}

pub struct Zone {
    pub name: String,
    pub size: [usize; 3],
    pub is_structured: bool,
}

pub struct Bc {
    pub name: String,
    pub family: Option<String>,
    /// A `BCType_t` and a `GridLocation_t`.
    pub kind: i32,
    pub location: i32,
    /// Whether `indices` are two corners, or else a list.
    pub is_range: bool,
    pub indices: Vec<[usize; 3]>,
}

/// A one-to-one connection.
pub struct Link {
    pub name: String,
    pub donor: String,
    pub corners: Corners,
    pub donor_corners: Corners,
    /// The donor's axis along each of the zone's, from 1, and negative if it runs against it.
    pub axes: [i32; 3],
    pub motion: Option<Motion>,
}

/// What takes a periodic link to its donor: a rotation about `center`, then a translation.
#[derive(Default)]
pub struct Motion {
    pub center: [f32; 3],
    pub angles: [f32; 3],
    pub translation: [f32; 3],
}

/// An open file, and the one base of it that is used.
pub struct File {
    id: c_int,
    base: c_int,
    /// The indices and the coordinates that a point has.
    pub axes: usize,
    pub coordinates: usize,
}

impl File {
    /// Opens the first base of the highest dimension that has zones.
    pub fn open(path: &Path) -> Outcome<Self> {
        let mut file = Self::new(path, READ)?;
        for base in 1..=number(|count| cg_nbases(file.id, count))? {
            let (mut axes, mut coordinates) = (0, 0);
            call(|| cg_base_read(file.id, base, &mut [0; _], &mut axes, &mut coordinates))?;
            if axes as usize > file.axes && number(|count| cg_nzones(file.id, base, count))? > 0 {
                (file.base, file.axes, file.coordinates) = (base, axes as usize, coordinates as _);
            }
        }
        // Every buffer in this file is sized for three dimensions.
        let is_usable = (2..=3).contains(&file.axes) && (file.axes..=3).contains(&file.coordinates);
        if is_usable { Ok(file) } else { Err("it has no zones in two or three dimensions".into()) }
    }

    pub fn create(path: &Path, axes: usize, coordinates: usize) -> Outcome<Self> {
        assert!(axes <= 3 && coordinates <= 3);
        let mut file = Self::new(path, WRITE)?;
        (file.axes, file.coordinates) = (axes, coordinates);
        let base = name("Base");
        file.base = number(|new| cg_base_write(file.id, &base, axes as _, coordinates as _, new))?;
        Ok(file)
    }

    fn new(path: &Path, mode: c_int) -> Outcome<Self> {
        let path = CString::new(path.as_os_str().as_bytes()).map_err(|cause| cause.to_string())?;
        // SAFETY: the path ends in a zero and outlives the call.
        let id = number(|id| unsafe { cg_open(path.as_ptr(), mode, id) })?;
        Ok(Self { id, base: 0, axes: 0, coordinates: 0 })
    }

    pub fn close(self) -> Outcome<()> {
        let id = std::mem::ManuallyDrop::new(self).id;
        call(|| cg_close(id))
    }

    pub fn zones(&self) -> Outcome<Vec<Zone>> {
        let &Self { id, base, .. } = self;
        each(
            |count| cg_nzones(id, base, count),
            |zone| {
                let (mut name, mut size) = ([0; _], [0; 9]);
                call(|| cg_zone_read(id, base, zone, &mut name, &mut size))?;
                let is_structured =
                    number(|kind| cg_zone_type(id, base, zone, kind))? == STRUCTURED;
                Ok(Zone { name: string(&name), size: self.index(&size), is_structured })
            },
        )
    }

    pub fn is_overset(&self, zone: usize) -> Outcome<bool> {
        let (id, base, zone) = self.address(zone);
        let kinds = each(
            |count| cg_nconns(id, base, zone, count),
            |link| {
                let [a, b] = &mut [[0; _]; 2];
                let ([c, d, e, f, g], [h, i]) = (&mut [0; 5], &mut [0; 2]);
                number(|kind| cg_conn_info(id, base, zone, link, a, c, kind, d, h, b, e, f, g, i))
            },
        )?;
        Ok(kinds.contains(&OVERSET) || number(|count| cg_nholes(id, base, zone, count))? > 0)
    }

    pub fn read_coordinate(&self, zone: usize, array: &str, points: Range) -> Outcome<Vec<f64>> {
        let (id, base, zone) = self.address(zone);
        let mut values = vec![0.0; points.count()];
        let ([from, to], array) = (bounds(points, values.len())?, name(array));
        let start = values.as_mut_ptr();
        // SAFETY: there is room for a double at each point of the box.
        call(|| unsafe { cg_coord_read(id, base, zone, &array, REAL_DOUBLE, &from, &to, start) })?;
        Ok(values)
    }

    pub fn bcs(&self, zone: usize) -> Outcome<Vec<Bc>> {
        let (id, base, zone) = self.address(zone);
        each(
            |count| cg_nbocos(id, base, zone, count),
            |bc| {
                let (mut name, mut set, mut count) = ([0; _], 0, 0);
                let (a, b, [c, d]) = (&mut [0; 3], &mut 0, &mut [0; 2]);
                let kind = number(|kind| {
                    cg_boco_info(
                        id, base, zone, bc, &mut name, kind, &mut set, &mut count, a, b, c, d,
                    )
                })?;
                let mut indices = vec![0; count.max(0) as usize * self.axes];
                // SAFETY: there is room for the indices that the library counted; null skips the normals.
                call(|| unsafe {
                    cg_boco_read(id, base, zone, bc, indices.as_mut_ptr(), std::ptr::null_mut())
                })?;
                let mut family = [0; _];
                let has_family = self.at_bc(zone, bc, || cg_famname_read(&mut family))?;
                Ok(Bc {
                    name: string(&name),
                    family: has_family.then(|| string(&family)),
                    kind,
                    location: number(|location| {
                        cg_boco_gridlocation_read(id, base, zone, bc, location)
                    })?,
                    is_range: [POINT_RANGE, ELEMENT_RANGE].contains(&set),
                    indices: indices.chunks(self.axes).map(|index| self.index(index)).collect(),
                })
            },
        )
    }

    /// Each family's name, and the type of its boundary condition or 0.
    pub fn families(&self) -> Outcome<Vec<(String, i32)>> {
        let &Self { id, base, .. } = self;
        each(
            |count| cg_nfamilies(id, base, count),
            |family| {
                let (mut name, mut kind) = ([0; _], 0);
                if number(|bcs| cg_family_read(id, base, family, &mut name, bcs, &mut 0))? > 0 {
                    call(|| cg_fambc_read(id, base, family, 1, &mut [0; _], &mut kind))?;
                }
                Ok((string(&name), kind))
            },
        )
    }

    pub fn links(&self, zone: usize) -> Outcome<Vec<Link>> {
        let (id, base, zone) = self.address(zone);
        each(
            |count| cg_n1to1(id, base, zone, count),
            |link| {
                let ([name, donor], [near, far]) = (&mut [[0; _]; 2], &mut [[0; 6]; 2]);
                let (mut axes, mut motion) = ([1, 2, 3], Motion::default());
                call(|| cg_1to1_read(id, base, zone, link, name, donor, near, far, &mut axes))?;
                let Motion { center, angles, translation } = &mut motion;
                let is_periodic = status(|| {
                    cg_1to1_periodic_read(id, base, zone, link, center, angles, translation)
                })?;
                // With two coordinates there is no entry for z, the only axis to turn about.
                if self.coordinates == 2 {
                    *angles = [0.0, 0.0, angles[0] + angles[1]];
                }
                let corners = |range: &[Size]| [self.index(range), self.index(&range[self.axes..])];
                Ok(Link {
                    name: string(name),
                    donor: string(donor),
                    corners: corners(near),
                    donor_corners: corners(far),
                    axes,
                    motion: is_periodic.then_some(motion),
                })
            },
        )
    }

    pub fn add_zone(&self, zone: &str, size: [usize; 3]) -> Outcome<()> {
        let size = self.packed(&[size, size.map(|points| points - 1)])?;
        call(|| cg_zone_write(self.id, self.base, &name(zone), &size, STRUCTURED, &mut 0))
    }

    /// Adds the zone's one solution, at cell centres.
    pub fn add_solution(&self, zone: usize) -> Outcome<()> {
        let (id, base, zone) = self.address(zone);
        call(|| cg_sol_write(id, base, zone, &name("FlowSolution"), CELL_CENTER, &mut 0))
    }

    pub fn write_coordinate(
        &self,
        zone: usize,
        array: &str,
        points: Range,
        values: &[f64],
    ) -> Outcome<()> {
        let (id, base, zone) = self.address(zone);
        let ([from, to], array, start) =
            (bounds(points, values.len())?, name(array), values.as_ptr());
        // SAFETY: `bounds` has checked that there is a double for each point of the box.
        call(|| unsafe {
            cg_coord_partial_write(id, base, zone, REAL_DOUBLE, &array, &from, &to, start, &mut 0)
        })
    }

    pub fn write_field(
        &self,
        zone: usize,
        array: &str,
        cells: Range,
        values: &[f64],
    ) -> Outcome<()> {
        let (id, base, zone) = self.address(zone);
        let ([from, to], array, start) =
            (bounds(cells, values.len())?, name(array), values.as_ptr());
        // SAFETY: `bounds` has checked that there is a double for each cell of the box.
        call(|| unsafe {
            cg_field_partial_write(
                id,
                base,
                zone,
                1,
                REAL_DOUBLE,
                &array,
                &from,
                &to,
                start,
                &mut 0,
            )
        })
    }

    pub fn add_bc(
        &self,
        zone: usize,
        bc: &str,
        family: &str,
        kind: i32,
        corners: Corners,
    ) -> Outcome<()> {
        let (id, base, zone) = self.address(zone);
        let range: [Size; 6] = self.packed(&corners)?;
        // SAFETY: the range holds two points.
        let bc = number(|new| unsafe {
            cg_boco_write(id, base, zone, &name(bc), kind, POINT_RANGE, 2, range.as_ptr(), new)
        })?;
        self.at_bc(zone, bc, || cg_famname_write(&name(family))).map(drop)
    }

    pub fn add_family(&self, family: &str, kind: i32) -> Outcome<()> {
        let family = number(|new| cg_family_write(self.id, self.base, &name(family), new))?;
        call(|| cg_fambc_write(self.id, self.base, family, &name("FamilyBC"), kind, &mut 0))
    }

    pub fn add_link(&self, zone: usize, link: &Link) -> Outcome<()> {
        let (id, base, zone) = self.address(zone);
        let (near, far) = (self.packed(&link.corners)?, self.packed(&link.donor_corners)?);
        let (own, donor) = (name(&link.name), name(&link.donor));
        let new = number(|new| {
            cg_1to1_write(id, base, zone, &own, &donor, &near, &far, &link.axes, new)
        })?;
        link.motion.iter().try_for_each(|Motion { center, angles, translation }| {
            let angles = if self.coordinates == 2 { &[angles[2], 0.0, 0.0] } else { angles };
            call(|| cg_1to1_periodic_write(id, base, zone, new, center, angles, translation))
        })
    }

    fn address(&self, zone: usize) -> (c_int, c_int, c_int) {
        (self.id, self.base, zone as c_int + 1)
    }

    /// Makes a call that acts on the library's current node.
    fn at_bc(&self, zone: c_int, bc: c_int, action: impl FnOnce() -> c_int) -> Outcome<bool> {
        let (labels, numbers) =
            ([c"Zone_t", c"ZoneBC_t", c"BC_t"].map(CStr::as_ptr), [zone, 1, bc]);
        // SAFETY: both lists have three entries, and the library only reads them.
        let go = || unsafe { cg_golist(self.id, self.base, 3, labels.as_ptr(), numbers.as_ptr()) };
        hdf5::sync::sync(|| call(go).and_then(|()| status(action)))
    }

    /// The index that `packed` starts with. A negative entry becomes 0, which no zone has.
    fn index(&self, packed: &[Size]) -> [usize; 3] {
        std::array::from_fn(|axis| if axis < self.axes { packed[axis].max(0) as usize } else { 1 })
    }

    fn packed<const N: usize>(&self, indices: &[[usize; 3]]) -> Outcome<[Size; N]> {
        let mut packed = [0; N];
        for (slot, &n) in
            packed.iter_mut().zip(indices.iter().flat_map(|index| &index[..self.axes]))
        {
            *slot = size(n)?;
        }
        Ok(packed)
    }
}

impl Drop for File {
    fn drop(&mut self) {
        // Only a file that was read, or is being abandoned, gets here.
        call(|| cg_close(self.id)).ok();
    }
}

/// Makes a call, and says whether it found its node. libcgns is not thread-safe and shares HDF5
/// with the hdf5 crate, so the call is made under that crate's lock.
fn status(function: impl FnOnce() -> c_int) -> Outcome<bool> {
    hdf5::sync::sync(|| match function() {
        0 => Ok(true),
        NODE_NOT_FOUND => Ok(false),
        _ => Err(last_error()),
    })
}

fn call(function: impl FnOnce() -> c_int) -> Outcome<()> {
    hdf5::sync::sync(|| if status(function)? { Ok(()) } else { Err(last_error()) })
}

fn last_error() -> String {
    // SAFETY: the library returns its own static buffer, which ends in a zero; the lock is held.
    let message = unsafe { CStr::from_ptr(cg_get_error()) }.to_string_lossy();
    format!("libcgns says \"{}\"", message.trim())
}

/// Makes a call that gives one number.
fn number(function: impl FnOnce(&mut c_int) -> c_int) -> Outcome<c_int> {
    let mut number = 0;
    call(|| function(&mut number)).map(|()| number)
}

fn each<T>(
    count: impl FnOnce(&mut c_int) -> c_int,
    read: impl FnMut(c_int) -> Outcome<T>,
) -> Outcome<Vec<T>> {
    (1..=number(count)?).map(read).collect()
}

fn size(n: usize) -> Outcome<Size> {
    n.try_into().map_err(|_| "a block is too large for this 32-bit build of libcgns".into())
}

/// The first and last indices of a box that holds `count` values.
fn bounds(range: Range, count: usize) -> Outcome<[[Size; 3]; 2]> {
    assert!(count > 0 && count == range.count(), "a box needs one value for each of its indices");
    range.end.into_iter().try_for_each(|end| size(end).map(drop))?;
    Ok([range.start.map(|start| start as Size + 1), range.end.map(|end| end as Size)])
}

fn name(text: &str) -> Name {
    let mut name: Name = [0; _];
    let length = text.len().min(name.len() - 1);
    name[..length].copy_from_slice(&text.as_bytes()[..length]);
    name
}

fn string(name: &Name) -> String {
    CStr::from_bytes_until_nul(name).unwrap_or_default().to_string_lossy().trim().into()
}
