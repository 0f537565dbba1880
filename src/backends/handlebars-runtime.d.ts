// The runtime alone loads much faster than the compiler, and Handlebars types it only without the file ending.
declare module 'handlebars/runtime.js' {
  import Handlebars from 'handlebars';
  export default Handlebars;
}
