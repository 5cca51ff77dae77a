export function total(cart) {
  const cents = cart.items.reduce((sum, item) => sum + item.cents, 0);
  return cents;
}
