/**
 * V8 optimises each function of WebAssembly that has run for a while, on another core. Most of Yosys never repays that, and
 * the tests leave no core idle, so they have it wait longer.
 */
export const NODE_FLAGS = ['--wasm-tiering-budget=50000000'];
