// The page around Aladin Lite. Names reach it as JSON and are shown as text, so it needs no escaping.

export const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Skybutler</title>
<link rel="icon" href="data:,">
<style>
  html, body { height: 100%; margin: 0; background: #14161a; color: #e8e8e8; font: 15px system-ui, sans-serif; }
  body { display: flex; flex-direction: column; }
  header { display: flex; flex-wrap: wrap; gap: 6px 20px; align-items: center; padding: 8px 12px; }
  header select, header button { font: inherit; }
  #status { color: #aab; }
  #status.problem { color: #ff8a93; }
  main { flex: 1; min-height: 0; }
  #sky { width: 100%; height: 100%; }
</style>
<header>
  <label>Survey <select id="survey"></select></label>
  <button id="centre" type="button">Show all of it</button>
  <span id="status" role="status">Loading</span>
</header>
<main><div id="sky"></div></main>
<script type="module" src="viewer.js"></script>
</html>
`;

export const SCRIPT = `import A from "./aladin.js";

const [choice, centre, status] = ["survey", "centre", "status"].map((id) => document.getElementById(id));
try {
  const surveys = await (await fetch("surveys.json")).json();
  for (const { title } of surveys) choice.add(new Option(title));
  await A.init;
  let shown = 0;
  const current = () => surveys[shown];
  const layer = () => A.HiPS(new URL(current().url, location.href).href, { name: current().title, imgFormat: "png" });
  // Every control that would ask another host is off.
  const aladin = A.aladin("#sky", {
    survey: layer(),
    target: current().ra + " " + current().dec,
    cooFrame: "ICRSd",
    backgroundColor: "rgb(20, 22, 26)",
    log: false,
    hipsList: [],
    showLayersControl: false,
    showCooGridControl: true,
    showReticle: false,
  });
  const showAll = () => {
    const { ra, dec, fov } = current();
    const [width, height] = aladin.getSize();
    aladin.setProjection(fov > 120 ? "AIT" : "SIN");
    aladin.gotoRaDec(ra, dec);
    aladin.setFoV(Math.min(360, fov * Math.max(1, width / height)));
  };
  const describe = () => {
    status.className = "";
    status.textContent = "Order " + current().order + ", " + Number(current().arcseconds.toPrecision(3)) + "\\u2033 a pixel";
  };
  // Aladin Lite keeps the old picture, and says nothing, when it cannot load a survey. So the page asks for it first.
  choice.onchange = async () => {
    const wanted = choice.selectedIndex;
    const answer = await fetch(surveys[wanted].url + "/properties", { cache: "no-store" }).catch(() => undefined);
    if (choice.selectedIndex !== wanted) return;
    if (answer?.ok) {
      shown = wanted;
      aladin.setBaseImageLayer(layer());
      return describe();
    }
    choice.selectedIndex = shown;
    const why = answer?.status === 404 ? "its files are gone" : "the server does not answer";
    status.className = "problem";
    status.textContent =
      "Cannot show " + surveys[wanted].title + ": " + why + '. Run "butler view" again, and open the address that it prints.';
  };
  centre.onclick = showAll;
  showAll();
  describe();
  window.aladin = aladin;
} catch (error) {
  status.textContent = "Aladin Lite did not start. It needs WebGL 2. " + error;
}
`;
