/** The roster's look-ups beside libkmod's, with Linux's aliases as rules. */
@NullMarked
package dev.renga.bench.match;

import org.jspecify.annotations.NullMarked;
