/** The ways in which commands reach a running instance: arguments, the console and the socket. */
@NullMarked
package dev.renga.session.internal;

import org.jspecify.annotations.NullMarked;
