import { createServer } from "node:http";
import { total } from "./cart.js";

const COUPONS = new Map([["TEA", { cents: 300 }]]);

createServer((request, response) => {
  const code = new URLSearchParams(request.url.split("?")[1]).get("coupon");
  const cart = { items: [{ cents: 1200 }, { cents: 800 }], coupon: COUPONS.get(code) };
  response.end(`Your total is $${total(cart) / 100}.\n`);
}).listen(process.env.PORT || 3000, "127.0.0.1");
