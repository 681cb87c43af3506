// A file dropped anywhere goes to the view's drop zone. The browser would leave the page for it.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  const zone = document.querySelector(".drop .q-uploader");
  if (zone) getElement(zone).$refs.qRef.addFiles(event.dataTransfer.files);
});
