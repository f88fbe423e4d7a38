// Runs at the end of the report: uses the map as a reader would, and posts what it saw.

// A headless browser paints no frames by itself.
window.requestAnimationFrame = (callback) => callback();

try {
  const map = document.querySelector("#map canvas");
  const picture = () => map.toDataURL();
  const redraws = (selector) => {
    const before = picture();
    document.querySelector(selector).click();
    return picture() !== before;
  };
  const paintedShare = () => {
    const { data: channels } = map.getContext("2d").getImageData(0, 0, map.width, map.height);
    return channels.filter((value, at) => at % 4 === 3 && value).length / (channels.length / 4);
  };
  const isDark = () => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]) < 100;

  const seen = {
    title: document.title,
    isDark: isDark(),
    fitsTheScreen: document.documentElement.scrollWidth <= innerWidth,
    hasZones: paintedShare() > 0.25,
    opensZoomed: view.zoom > 1,
    redrawnBy: {},
  };
  for (const key of ["period", "plan", "theme"]) {
    seen.redrawnBy[key] = redraws(`[data-key=${key}] [aria-pressed=false]`);
  }

  const [x, y] = toScreen(data.sites[0].at);
  const box = map.getBoundingClientRect();
  map.dispatchEvent(new PointerEvent("pointermove", { clientX: box.left + x, clientY: box.top + y }));
  seen.siteTip = document.getElementById("tip").textContent.split("\n")[0];

  seen.redrawnBy.zoom = redraws("#zoom-in");
  seen.redrawnBy.area = redraws("#areas button");
  document.getElementById("zoom-all").click();
  seen.zoomIsUndone = view.zoom === 1 && Math.abs(toScreen(data.sites[0].at)[0] - x) < 0.01;

  dispatchEvent(new Event("beforeprint"));
  seen.printsLight = !isDark() && paintedShare() > 0.25;
  parent.postMessage(seen, "*");
} catch (error) {
  parent.postMessage(String(error), "*");
}
