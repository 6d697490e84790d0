// Bringing the printed page to life.

async function start() {
  const page = document.documentElement;
  page.classList.add("scripted");
  try {
    const index = await unpack("index");
    new Treemap(index);
    new PlaceTable(index);
    await new Viewer(index).follow();
    page.classList.add("ready");
  } catch (error) {
    page.classList.remove("scripted");
    byId("failure").hidden = false;
    throw error;
  }
}

start();
