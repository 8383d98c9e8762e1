/** A search page of InstantSearch's own widgets. Only the client's host says that it runs on Nearby. */

import { liteClient } from "algoliasearch/lite";
import instantsearch from "instantsearch.js";
import {
  clearRefinements,
  configure,
  hierarchicalMenu,
  hits,
  pagination,
  rangeInput,
  refinementList,
  searchBox,
  sortBy,
  stats,
  toggleRefinement,
} from "instantsearch.js/es/widgets";
import { leafletMap } from "./map";

const nearby = new URL(import.meta.env.VITE_NEARBY_URL ?? "http://127.0.0.1:8080");

// The client wants an application id and a key. Nearby reads neither.
const searchClient = liteClient("nearby", "unused", {
  hosts: [{ url: nearby.host, protocol: nearby.protocol === "https:" ? "https" : "http", accept: "readWrite" }],
});

const search = instantsearch({ indexName: "listings", searchClient, insights: false });

search.addWidgets([
  configure({ hitsPerPage: 8 }),
  searchBox({ container: "#search-box", placeholder: "What are you looking for?" }),
  hierarchicalMenu({ container: "#categories", attributes: ["categories.lvl0", "categories.lvl1"] }),
  refinementList({ container: "#brands", attribute: "brand", searchable: true, limit: 6 }),
  rangeInput({ container: "#price", attribute: "price" }),
  toggleRefinement({ container: "#verified", attribute: "verified", templates: { labelText: () => "Verified only" } }),
  clearRefinements({ container: "#clear" }),
  stats({ container: "#stats" }),
  sortBy({
    container: "#sort",
    items: [
      { value: "listings", label: "Best match" },
      { value: "listings_newest", label: "Newest" },
      { value: "listings_price_asc", label: "Cheapest" },
      { value: "listings_price_desc", label: "Dearest" },
    ],
  }),
  hits({
    container: "#hits",
    templates: {
      item: (hit, { html, components }) => html`
        <h3>${components.Highlight({ hit, attribute: "title" })}</h3>
        <p>${components.Snippet({ hit, attribute: "description" })}</p>
        <small>${hit.price === undefined ? "" : `${hit.price} ${hit.currency}`} ${hit.town}</small>
      `,
    },
  }),
  pagination({ container: "#pagination" }),
  leafletMap(),
]);

search.start();
