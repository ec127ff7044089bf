package dev.renga.bench.match;

import dev.renga.node.Attributes;

/** One device, as the roster sees it and as Linux names it. */
record Device(Attributes attributes, String modalias) {}
