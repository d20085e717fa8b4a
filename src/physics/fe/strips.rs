//! Threads. Each steps its own strip of rows, and after each step they trade their edges.

use std::{
    io,
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
};

use fearless_simd::Level;

use super::{
    contact::Tip,
    lanes::{Freedoms, on_instructions},
    mesh::{Mesh, Model, Row},
    step::{Loads, Strip},
};

/// With fewer rows than this, a strip would spend its time on its edges.
const LEAST_ROWS: usize = 8;

/// A step takes about 100 µs, which is less than sleeping and waking would. So a thread that waits
/// spins this often, and then offers its processor to others each time that it looks.
const SPINS: u32 = 200;

/// The spring between the drive and a spread load. Every strip works it out, alike.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spring {
    /// Of the plies under the load, Σ wᵢ·uᵢ.
    pub deflection_mm: f64,
    /// The whole of the spread load, for the next step.
    pub force_n: f64,
    /// Done on the plies.
    pub work_mj: f64,
    /// Sums over the steps since the last sample.
    pub deflection_sum_mm: f64,
    /// The force, summed over the same steps.
    pub force_sum_n: f64,
}

impl Spring {
    fn stretch(&mut self, stiffness_n_per_mm: f64, travel_mm: f64, deflection_mm: f64) {
        let force_n = stiffness_n_per_mm * (travel_mm - deflection_mm);
        self.work_mj += force_n.midpoint(self.force_n) * (deflection_mm - self.deflection_mm);
        (self.deflection_mm, self.force_n) = (deflection_mm, force_n);
        self.deflection_sum_mm += deflection_mm;
        self.force_sum_n += force_n;
    }
}

/// Some steps to take.
#[derive(Clone, Copy)]
pub struct Steps<'a> {
    /// The drive's travel at the start of each, and at the end of the last.
    pub travels_mm: &'a [f64],
    /// The share of its velocity that a node loses in a step.
    pub drag: f32,
    /// The vector instructions to step on.
    pub instructions: Level,
}

/// What a strip shows the others. Steps take turns at the two posts, so that one can be written
/// while the other is still read.
#[derive(Default)]
struct Board {
    steps_done: AtomicUsize,
    posts: [Mutex<Post>; 2],
}

#[derive(Default)]
struct Post {
    first: Vec<Freedoms>,
    last: Vec<Freedoms>,
    deflections: Vec<f64>,
}

impl Board {
    fn post(&self, step: usize) -> MutexGuard<'_, Post> {
        self.posts[step % 2].lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_for(&self, step: usize) {
        let mut spins = 0;
        while self.steps_done.load(Ordering::Acquire) <= step {
            if spins < SPINS {
                spins += 1;
                std::hint::spin_loop();
            } else {
                thread::yield_now();
            }
        }
    }
}

/// However a strip's work ends, or if it never starts, no other waits for it again.
struct Leaving<'a>(&'a Board);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.steps_done.store(usize::MAX, Ordering::Release);
    }
}

/// Takes the steps. If a thread cannot be started, the mesh is left unfit for use.
pub fn run(mesh: &mut Mesh, spring: Spring, steps: Steps, threads: usize) -> io::Result<Spring> {
    let model = &mesh.model;
    let strips = split(&mut mesh.rows, threads);
    let boards: Vec<Board> = strips.iter().map(|_| Board::default()).collect();
    let boards = boards.as_slice();
    let jobs = strips.into_iter().enumerate().map(|(place, strip)| {
        let leaving = Leaving(&boards[place]);
        move || {
            let _leaving = leaving;
            work(model, strip, place, boards, spring, steps)
        }
    });
    let mut jobs: Vec<_> = jobs.collect();
    thread::scope(move |scope| {
        let own = jobs.pop();
        for job in jobs {
            thread::Builder::new().name("finite-elements".into()).spawn_scoped(scope, job)?;
        }
        Ok(own.map_or(spring, |job| job()))
    })
}

/// Into strips of about equal work.
fn split(mut rows: &mut [Row], threads: usize) -> Vec<Strip<'_>> {
    let work = |row: &Row| 1 + row.nodes.iter().filter(|nodes| nodes.any_solid).count();
    let (mut strips, mut before) = (Vec::new(), None);
    for left in (2..=threads.min(rows.len() / LEAST_ROWS)).rev() {
        let (share, mut sum) = (rows.iter().map(work).sum::<usize>() / left, 0);
        let fitting = rows.iter().take_while(|row| {
            sum += work(row);
            sum - work(row) / 2 <= share
        });
        let count = fitting.count().clamp(1, rows.len() + 1 - left);
        let (own, rest) = rows.split_at_mut(count);
        let before = std::mem::replace(&mut before, own.last().cloned());
        strips.push(Strip::new(own, before, rest.first().map(|row| row.displacement.clone())));
        rows = rest;
    }
    strips.push(Strip::new(rows, before, None));
    strips
}

fn work(
    model: &Model,
    mut strip: Strip,
    place: usize,
    boards: &[Board],
    mut spring: Spring,
    Steps { travels_mm, drag, instructions }: Steps,
) -> Spring {
    for (step, &[start_mm, end_mm]) in travels_mm.array_windows().enumerate() {
        let tip = Tip { depth_mm: start_mm as f32, advance_mm: (end_mm - start_mm) as f32 };
        let loads = Loads { tip, force_n: spring.force_n as f32, drag };
        on_instructions!(instructions, simd => strip.step(simd, model, loads));
        let deflection_mm = match boards {
            [_] => strip.deflections.iter().fold(0.0, |sum, row| sum + row),
            _ => trade(&mut strip, place, boards, step),
        };
        spring.stretch(model.spring, end_mm, deflection_mm);
    }
    spring
}

/// Returns the spread load's deflection, summed row by row as one strip would sum it.
fn trade(strip: &mut Strip, place: usize, boards: &[Board], step: usize) -> f64 {
    if let (Some(first), Some(last)) = (strip.rows.first(), strip.rows.last()) {
        let mut post = boards[place].post(step);
        post.first.clone_from(&first.displacement);
        post.last.clone_from(&last.displacement);
        post.deflections.clone_from(&strip.deflections);
    }
    boards[place].steps_done.store(step + 1, Ordering::Release);

    let mut deflection_mm = 0.0;
    for (other, board) in boards.iter().enumerate() {
        board.wait_for(step);
        let post = board.post(step);
        deflection_mm = post.deflections.iter().fold(deflection_mm, |sum, row| sum + row);
        // The post of a strip that never started is empty.
        let copy = |to: &mut [Freedoms], from: &[Freedoms]| {
            to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
        };
        match (&mut strip.before, &mut strip.after) {
            (Some(before), _) if other + 1 == place => copy(&mut before.displacement, &post.last),
            (_, Some(after)) if other == place + 1 => copy(after, &post.first),
            _ => {}
        }
    }
    deflection_mm
}
