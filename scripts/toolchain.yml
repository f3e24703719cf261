# Compilers for both processors, with the C library of an old Linux. `scripts/cross` installs and uses them.
channels: [conda-forge]
dependencies:
  - rust=1.94
  - rust-std-aarch64-unknown-linux-gnu=1.94
  - gcc_impl_linux-64
  - gcc_impl_linux-aarch64
  - sysroot_linux-64=2.28
  - sysroot_linux-aarch64=2.28
  - python=3.11 # its headers serve both processors, which a distribution's do not
  - pip
