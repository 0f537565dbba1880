// A strict reader for the part of IEEE 1450 that patterns without scan use. It shares no code with the writer.

const TOKEN = /\s+|\/\/.*|\/\*[^]*?\*\/|("[^"\n]*"|'[^']*'|\w+(?:\.\d+)?|[{};:=/])/y;
const NANOSECONDS = { ps: 1e-3, ns: 1, us: 1e3, ms: 1e6 };
const EVENTS = { In: /^[DUZN]$/, Out: /^[LHXT]$/ };
const BITS = { D: '0', U: '1', L: '0', H: '1' };

function must(condition, message) {
  if (!condition) throw new Error(message);
}

class Tokens {
  list = [];
  at = 0;

  constructor(text) {
    for (let at = 0; at < text.length; at = TOKEN.lastIndex) {
      TOKEN.lastIndex = at;
      const match = TOKEN.exec(text);
      must(match, `stray character ${text[at]}`);
      if (match[1]) this.list.push(match[1]);
    }
  }

  take(pattern) {
    const token = this.list[this.at++] ?? 'the end';
    must(
      typeof pattern === 'string' ? token === pattern : pattern.test(token),
      `expected ${pattern}, not ${token}`,
    );
    return token;
  }

  skip(...words) {
    return words.includes(this.list[this.at]) && ++this.at > 0;
  }

  name() {
    return this.take(/^([A-Za-z_]\w*|".+")$/).replaceAll('"', '');
  }

  time() {
    const token = this.take(/^'\d+(\.\d+)?[pnum]s'$/);
    return parseFloat(token.slice(1)) * NANOSECONDS[token.slice(-3, -1)];
  }

  /** Reads `{ item... }`. */
  block(item) {
    this.take('{');
    while (!this.skip('}')) item();
  }

  /** Reads what `read` does, and then `;`. */
  statement(read) {
    const value = read();
    this.take(';');
    return value;
  }
}

class Reader {
  directions = new Map();
  /** The signals that each signal's or group's name stands for. */
  members = new Map();
  tables = new Map();

  constructor(private tokens) {}

  define(name, signals) {
    must(!this.members.has(name), `${name} is defined twice`);
    must(new Set(signals).size === signals.length, `${name} holds a signal twice`);
    this.members.set(name, signals);
  }

  signalsOf(name) {
    must(this.members.has(name), `${name} is not defined`);
    return this.members.get(name);
  }

  signal() {
    const name = this.tokens.name();
    this.define(name, [name]);
    this.directions.set(name, this.tokens.take(/^(In|Out)$/));
  }

  group() {
    const name = this.tokens.name();
    this.tokens.take('=');
    const terms = this.tokens.take(/^'\s*"[^"]+"(\s*\+\s*"[^"]+")*\s*'$/).match(/"[^"]+"/g);
    this.define(
      name,
      terms.flatMap((term) => this.signalsOf(term.slice(1, -1))),
    );
  }

  /** Records the last event that each character gives each signal. */
  waveform(table, signals, period) {
    const { tokens } = this;
    const characters = [...tokens.take(/^[A-Za-z0-9]+$/)];
    let [last, events] = [-1, []];
    tokens.block(() => {
      const time = tokens.time();
      must(time > last && time < period, 'an event is out of order or outside the period');
      [last, events] = [time, []];
      const allowed = EVENTS[this.directions.get(signals[0])];
      do events.push(tokens.take(allowed));
      while (tokens.skip('/'));
      tokens.take(';');
      must(
        events.length === 1 || events.length === characters.length,
        'events and characters do not pair up',
      );
    });
    for (const signal of signals) {
      characters.forEach((character, at) => {
        must(!table.has(`${signal} ${character}`), `waveform ${character} is defined twice`);
        table.set(`${signal} ${character}`, { event: events[at] ?? events[0], time: last });
      });
    }
  }

  waveformTable() {
    const { tokens } = this;
    const table = new Map();
    tokens.take('WaveformTable');
    this.tables.set(tokens.name(), table);
    tokens.take('{');
    tokens.take('Period');
    const period = tokens.statement(() => tokens.time());
    tokens.take('Waveforms');
    tokens.block(() => {
      const signals = this.signalsOf(tokens.name());
      tokens.block(() => this.waveform(table, signals, period));
    });
    tokens.take('}');
  }

  vector(table) {
    const { tokens } = this;
    must(table, 'no waveform table is chosen');
    const values = new Map();
    const times = { In: [], Out: [] };
    tokens.block(() => {
      const signals = this.signalsOf(tokens.name());
      tokens.take('=');
      let data = '';
      while (!tokens.skip(';')) data += tokens.take(/^[A-Za-z0-9]+$/);
      must(data.length === signals.length, `${data.length} values for ${signals.length} signals`);
      signals.forEach((signal, at) => {
        const waveform = table.get(`${signal} ${data[at]}`);
        must(waveform, `${signal} has no waveform ${data[at]}`);
        must(!values.has(signal), `${signal} is assigned twice`);
        values.set(signal, BITS[waveform.event] ?? 'x');
        times[this.directions.get(signal)].push(waveform.time);
      });
    });
    must(values.size === this.directions.size, 'a signal has no value');
    must(
      Math.max(...times.In) < Math.min(...times.Out),
      'an output is compared before the inputs are driven',
    );
    return values;
  }

  pattern() {
    const { tokens } = this;
    const [vectors, labels] = [[], new Set()];
    let table;
    tokens.block(() => {
      if (tokens.list[tokens.at + 1] === ':') {
        const label = tokens.name();
        must(!labels.has(label), `label ${label} is used twice`);
        labels.add(label);
        tokens.take(':');
      }
      if (tokens.take(/^(W|WaveformTable|V|Vector)$/).startsWith('V')) vectors.push(this.vector(table));
      else must((table = this.tables.get(tokens.statement(() => tokens.name()))), 'no such waveform table');
    });
    return vectors;
  }

  /** The blocks come in the standard's order, in which each name is defined before its use, patterns aside. */
  file() {
    const { tokens } = this;
    const section = (keyword, item) => tokens.take(keyword) && tokens.block(item);
    tokens.statement(() => tokens.take('STIL') && tokens.take('1.0'));
    section('Header', () =>
      tokens.statement(() => tokens.take(/^(Title|Date|Source)$/) && tokens.take(/^"/)),
    );
    section('Signals', () => tokens.statement(() => this.signal()));
    section('SignalGroups', () => tokens.statement(() => this.group()));
    section('Timing', () => this.waveformTable());
    tokens.take('PatternBurst');
    const [burst, listed] = [tokens.name(), []];
    tokens.block(() => section('PatList', () => listed.push(tokens.statement(() => tokens.name()))));
    section('PatternExec', () => {
      tokens.take('PatternBurst');
      must(tokens.statement(() => tokens.name()) === burst, 'no such burst');
    });
    const patterns = new Map();
    while (tokens.at < tokens.list.length)
      patterns.set(tokens.take('Pattern') && tokens.name(), this.pattern());
    for (const name of listed) must(patterns.has(name), `no pattern ${name}`);
    return { directions: this.directions, vectors: listed.flatMap((name) => patterns.get(name)) };
  }
}

/** Each signal's direction, and for each vector the bit that is driven or expected on each signal. */
export const readStil = (text) => new Reader(new Tokens(text)).file();
