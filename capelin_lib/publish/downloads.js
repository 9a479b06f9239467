// From a disk, a browser shows a linked picture and will not save it. So a PNG link takes the picture in the page.
addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll('figure.capelin a.download[download$=".png"]')) {
    link.href = link.closest("figure").querySelector("img:not([hidden])").src;
  }
});
