// Runs at the end of the report. Each probe uses it as a reader would, and returns what it saw.

// A headless browser paints no frames by itself.
window.requestAnimationFrame = (callback) => callback();
pending = false;

const one = (selector) => document.querySelector(selector);
const shown = (selector) => all(selector).filter((it) => it.checkVisibility());
const textOf = (selector) => shown(selector).map((it) => it.innerText).join();
const press = (key) => canvas.dispatchEvent(new KeyboardEvent("keydown", { key }));
const isDark = () => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]) < 100;
const isWithinWidth = (part) => part.getBoundingClientRect().right <= innerWidth;

function changes(look, act) {
  const before = look();
  act();
  return look() !== before;
}
const redraws = (act) => changes(() => canvas.toDataURL(), act);

function paintedShare() {
  const { data: channels } = pen.getImageData(0, 0, canvas.width, canvas.height);
  return channels.filter((value, at) => at % 4 === 3 && value).length / (channels.length / 4);
}

function choose(key, number) {
  const control = one(`[data-key=${key}]`);
  if (!control.options) return control.children[number].click();
  control.selectedIndex = number;
  control.dispatchEvent(new Event("change"));
}

function find(name) {
  search.value = name;
  search.dispatchEvent(new Event("change"));
  return byId("picked").textContent;
}

/** The words that the map writes. */
function written() {
  const words = [];
  pen.fillText = (text) => words.push(String(text));
  draw();
  delete pen.fillText;
  return words;
}

const probes = {
  map() {
    const seen = {
      title: document.title,
      isDark: isDark(),
      fitsTheScreen: document.documentElement.scrollWidth <= innerWidth,
      hasZones: paintedShare() > 0.25,
      opensZoomed: view.zoom > 1,
      redrawnBy: {},
    };
    for (const key of ["period", "plan", "theme"]) seen.redrawnBy[key] = redraws(() => choose(key, 1));

    const [x, y] = toScreen(data.sites[0].at);
    const box = canvas.getBoundingClientRect();
    canvas.dispatchEvent(new PointerEvent("pointermove", { clientX: box.left + x, clientY: box.top + y }));
    seen.siteTip = tip.textContent.split("\n")[0];

    for (const [name, selector] of [["zoom", "#zoom-in"], ["area", "#areas button"], ["row", "#workload button"]]) {
      seen.redrawnBy[name] = redraws(() => shown(selector)[0].click());
    }
    one("#zoom-all").click();
    seen.zoomIsUndone = view.zoom === 1 && Math.abs(toScreen(data.sites[0].at)[0] - x) < 0.01;
    seen.givenHasAreas = layer().areaOf.some(Boolean) && textOf("#areas .note").includes("given deployment");

    dispatchEvent(new Event("beforeprint"));
    seen.printsLight = !isDark() && paintedShare() > 0.25;
    return seen;
  },

  periods() {
    const share = () => [textOf(".figures p:first-child b"), shown("#responses td b")[0].innerText];
    const seen = { wholeDay: share(), follow: {} };
    for (const part of ["#responses", "#areas", "#plan", "#workload"]) {
      choose("period", 0);
      seen.follow[part] = changes(() => textOf(part), () => choose("period", 2));
    }
    return { ...seen, second: share(), columns: textOf(".plan thead th") };
  },

  sites() {
    const seen = { written: written().join(" "), found: find("citta"), unknown: find("nowhere") };
    one("#zoom-all").click();
    canvas.focus({ focusVisible: true });
    const ring = getComputedStyle(canvas);
    seen.hasRing = ring.outlineStyle === "solid" && parseFloat(ring.outlineOffset) < 0;
    const read = (key) => press(key) && byId("picked").textContent.split(" · ")[0];
    seen.read = ["ArrowUp", "ArrowUp", "ArrowDown", "n", "Escape"].map(read);
    seen.numbersAreOnScreen = shown("#plan li b").every(isWithinWidth);
    seen.warnsFirst = one("header #warnings") !== null;
    return seen;
  },

  strays() {
    const seen = { opensLarge: paintedShare() > 0.2, hint: textOf("#outside") };
    one("#outside").click();
    seen.hintAfter = textOf("#outside");
    seen.isNeverBlank = [1, 2, 3, 4].every(() => {
      one("#zoom-in").click();
      return owners.some((cell) => cell >= 0);
    });
    return seen;
  },

  roads() {
    const picture = () => {
      draw();
      return canvas.toDataURL();
    };
    return { credit: textOf("#credit"), areDrawn: changes(picture, () => roads.fill(0)) };
  },

  longTable() {
    const box = one("#workload .scroll");
    box.scrollTop = 500;
    const [head, top] = [box.querySelector("thead th"), box].map((it) => it.getBoundingClientRect().top);
    return { keepsItsHeader: box.scrollTop > 0 && Math.abs(head - top) < 2 };
  },

  /** The frame must be as wide as a sheet of paper. */
  print() {
    choose("period", 3);
    for (const { media } of document.styleSheets[0].cssRules) {
      if (media) media.mediaText = media.mediaText === "print" ? "all" : "not all";
    }
    return {
      periods: shown(".plan thead th[data-periods]").filter(isWithinWidth).length,
      losesNothing: shown("td").every(isWithinWidth),
      says: shown(".showing")[0].innerText,
    };
  },
};

function probe(name) {
  try {
    parent.postMessage(probes[name](), "*");
  } catch (error) {
    parent.postMessage(error.stack, "*");
  }
}
