//! The CPU's name and model, and the clock that cycles are counted in.

use sysinfo::{CpuRefreshKind, RefreshKind, System};

use super::results::Clock;

fn system() -> System {
    System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing().with_frequency()))
}

pub fn cpu_name() -> String {
    let name = system().cpus().first().map(|cpu| cpu.brand().trim().to_owned()).filter(|name| !name.is_empty());
    format!("{} ({})", name.as_deref().unwrap_or("unnamed"), std::env::consts::ARCH)
}

/// The family and the model, as `lscpu` shows them.
#[cfg(target_arch = "x86_64")]
pub fn cpu_model() -> Option<(u32, u32)> {
    let signature = std::arch::x86_64::__cpuid(1).eax;
    let field = |shift: u32, mask: u32| signature >> shift & mask;
    let family = field(8, 0xF);
    let extended_family = if family == 0xF { field(20, 0xFF) } else { 0 };
    let extended_model = if family >= 6 { field(16, 0xF) } else { 0 };
    Some((family + extended_family, extended_model << 4 | field(4, 0xF)))
}

/// The implementer and the part number of the first core, which Linux tells on ARM.
#[cfg(not(target_arch = "x86_64"))]
pub fn cpu_model() -> Option<(u32, u32)> {
    let info = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let field = |name: &str| {
        let (_, digits) = info.lines().find(|line| line.starts_with(name))?.split_once("0x")?;
        u32::from_str_radix(digits.trim(), 16).ok()
    };
    field("CPU implementer").zip(field("CPU part"))
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
pub fn clock() -> Clock {
    // SAFETY: every x86-64 CPU has the instruction, and it touches no memory.
    let ticks = || unsafe { std::arch::x86_64::_rdtsc() };
    let (start, first) = (std::time::Instant::now(), ticks());
    std::thread::sleep(std::time::Duration::from_millis(50));
    let hertz = ticks().wrapping_sub(first) as f64 / start.elapsed().as_secs_f64();
    Clock {
        source: "the time-stamp counter (TSC), which does not follow the core's boost".to_owned(),
        hertz: Some(hertz),
    }
}

#[cfg(not(target_arch = "x86_64"))]
pub fn clock() -> Clock {
    let hertz = system().cpus().first().map(|cpu| 1e6 * cpu.frequency() as f64).filter(|&hertz| hertz > 0.0);
    let source = if hertz.is_some() { "the core frequency that the operating system reports" } else { "none found" };
    Clock { source: source.to_owned(), hertz }
}
