//! The operations that kernels are written in, and the run-time choice of who
//! carries them out.
//!
//! Everything generic over [`Lanes`] is `#[inline(always)]`: code gets a level's
//! instructions only when it is inlined into the function that enables them.

mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use portable::Portable;

/// A vector of `WIDTH` doubles. A value of the implementing type proves that the
/// processor has the instructions.
pub(crate) trait Lanes: Copy {
    type Vector: Copy;
    type Mask: Copy;
    const WIDTH: usize;

    fn splat(self, value: f64) -> Self::Vector;
    /// The vector whose lane `k` is `entry(k)`.
    fn build(self, entry: impl Fn(usize) -> f64) -> Self::Vector;
    /// The first `WIDTH` entries.
    fn load(self, from: &[f64]) -> Self::Vector;
    /// Fewer than `WIDTH` entries, then `fill`.
    fn load_short(self, from: &[f64], fill: f64) -> Self::Vector;
    fn store(self, to: &mut [f64], vector: Self::Vector);

    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn div(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a * b + c`, fused where the level can.
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn greater(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    fn select(self, mask: Self::Mask, yes: Self::Vector, no: Self::Vector) -> Self::Vector;
    /// Bit `k` is lane `k`.
    fn bits(self, mask: Self::Mask) -> u32;
    /// Writes `first + k` for each set bit `k` to the front of `to`, rising. It may
    /// overwrite `WIDTH` entries.
    #[inline(always)]
    fn store_indices(self, bits: u32, first: u32, to: &mut [std::mem::MaybeUninit<u32>]) {
        let to = &mut to[..Self::WIDTH];
        let mut count = 0;
        for lane in 0..Self::WIDTH {
            to[count].write(first + lane as u32);
            count += (bits >> lane & 1) as usize;
        }
    }

    fn total(self, vector: Self::Vector) -> f64;
    fn least(self, vector: Self::Vector) -> f64;
    fn greatest(self, vector: Self::Vector) -> f64;
}

/// A set of instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Level(pub(crate) Token);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Token {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl Level {
    /// The widest level. After the first call, this reads one cached byte or two.
    #[inline(always)]
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(token) = pulp::x86::V4::try_new() {
            return Self(Token::Avx512(token));
        } else if let Some(token) = pulp::x86::V3::try_new() {
            return Self(Token::Avx2(token));
        }
        Self(Token::Portable)
    }

    /// Every level, narrowest first.
    pub fn available() -> Vec<Self> {
        let tokens = [
            Some(Token::Portable),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Token::Avx2),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Token::Avx512),
        ];
        tokens.into_iter().flatten().map(Self).collect()
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Token::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => "avx512",
        }
    }
}

/// Calls `kernel(lanes, arguments...)`, compiled for the given level.
macro_rules! dispatch {
    ($level:expr, $kernel:ident($($argument:expr),*)) => {
        match $level.0 {
            $crate::lanes::Token::Portable => $crate::lanes::out_of_line(
                #[inline(always)]
                move || $kernel($crate::lanes::Portable, $($argument),*),
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::lanes::Token::Avx2(lanes) => lanes.vectorize($crate::lanes::once(
                #[inline(always)]
                move || $kernel(lanes, $($argument),*),
            )),
            #[cfg(target_arch = "x86_64")]
            $crate::lanes::Token::Avx512(lanes) => lanes.vectorize($crate::lanes::once(
                #[inline(always)]
                move || $kernel(lanes, $($argument),*),
            )),
        }
    };
}
pub(crate) use dispatch;

/// Keeps the portable code, and the registers it saves, out of the dispatcher.
#[inline(never)]
pub(crate) fn out_of_line<T>(kernel: impl FnOnce() -> T) -> T {
    kernel()
}

/// Makes a closure `FnOnce` only. Any other closure is called through a shim that
/// may not be inlined, and a kernel left inside it would lose its instructions.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn once<T, F: FnOnce() -> T>(kernel: F) -> F {
    kernel
}
