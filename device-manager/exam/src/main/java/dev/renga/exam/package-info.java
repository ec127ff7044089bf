/** Runs a driver's bundle in a real framework, under Pax Exam. */
@NullMarked
package dev.renga.exam;

import org.jspecify.annotations.NullMarked;
