using Http;

model Cat { lives: 9; }
model Dog { tricks: true; }

@discriminated(#{ envelope: "none" })
union Inline { cat: Cat, dog: Dog }

@discriminated(#{ discriminatorPropertyName: "tag", envelopePropertyName: "pet" })
union Wrapped { cat: Cat, dog: Dog }

@discriminator("kind")
model Fish { fins: 2; }
model Shark extends Fish { kind: "shark"; }
model Salmon extends Fish { kind: "salmon"; wild: true; }

model Mixed { pair: [1, "a"]; counts: Record<7>; note: "n" | null; }

@route("/inline") op inline(@body pet: Inline): void;
@route("/wrapped") op wrapped(@body pet: Wrapped): void;
@route("/base") op base(@body pet: Fish): void;
@route("/mixed") op mixed(@body mixed: Mixed): void;
