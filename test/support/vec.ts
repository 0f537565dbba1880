/** The port names and the rows of a .vec file, inputs apart from outputs. */
export function readVec(text) {
  const [[inputs, outputs], ...rows] = text
    .split('\n')
    .filter((line) => line && !line.startsWith('#'))
    .map((line) => line.split(':').map((side) => side.split(' ').filter(Boolean)));
  return { inputs, outputs, rows };
}
