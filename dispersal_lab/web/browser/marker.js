// Each strategy's marker, by its name in matplotlib.

const polygon = (corners, radius, turn) =>
  Array.from({ length: corners }, (_, i) => {
    const angle = 2 * Math.PI * (i / corners + turn);
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  });

const MARKERS = {
  o: polygon(12, 1, 0),
  s: polygon(4, 1.25, 1 / 8),
  "^": polygon(3, 1.45, 0),
  v: polygon(3, 1.45, 1 / 2),
  D: polygon(4, 1.3, 0),
  p: polygon(5, 1.2, 0),
};

export const markerPoints = (marker, x, y, size) =>
  MARKERS[marker].map(([dx, dy]) => `${x + dx * size},${y + dy * size}`).join(" ");

export const LabMarker = {
  props: ["look", "hollow"],
  computed: {
    points() {
      return markerPoints(this.look.marker, 8, 9, 5);
    },
  },
  template: `
    <svg class="marker" viewBox="0 0 16 16" aria-hidden="true">
      <polygon :points="points" :fill="hollow ? 'white' : look.colour" :stroke="look.colour" stroke-width="1.5" />
    </svg>`,
};

export const Key = {
  components: { LabMarker },
  props: ["looks"],
  template: `
    <div class="legend">
      <span v-for="look in looks" :key="look.name"><LabMarker :look="look" /> {{ look.title }}</span>
    </div>`,
};
