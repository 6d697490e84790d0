// The squarified treemap layout of Bruls, Huizing and van Wijk (2000).

/** Cut a box into one box for each of the positive weights. Largest first is best. */
function squarify(weights, { x, y, width, height }) {
  const scale = (width * height) / weights.reduce((sum, weight) => sum + weight, 0);
  const areas = weights.map((weight) => weight * scale);
  const boxes = [];
  while (boxes.length < areas.length) {
    const upright = width >= height;
    const side = upright ? height : width;
    const strip = nextStrip(areas, boxes.length, side);
    const thickness = strip.reduce((sum, area) => sum + area, 0) / side;
    let offset = 0;
    for (const area of strip) {
      const length = area / thickness;
      boxes.push(
        upright
          ? { x, y: y + offset, width: thickness, height: length }
          : { x: x + offset, y, width: length, height: thickness },
      );
      offset += length;
    }
    if (upright) [x, width] = [x + thickness, width - thickness];
    else [y, height] = [y + thickness, height - thickness];
  }
  return boxes;
}

/** A strip takes areas for as long as that makes its least square box squarer. */
function nextStrip(areas, start, side) {
  let [end, total, best, least, most] = [start, 0, Infinity, Infinity, 0];
  for (; end < areas.length; end++) {
    total += areas[end];
    [least, most] = [Math.min(least, areas[end]), Math.max(most, areas[end])];
    const squared = (total / side) ** 2;
    const aspect = Math.max(most / squared, squared / least);
    if (aspect > best) break;
    best = aspect;
  }
  return areas.slice(start, end);
}
