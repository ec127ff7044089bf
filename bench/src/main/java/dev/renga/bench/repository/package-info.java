/** A boot with thousands of drivers in a repository, beside one with none. */
@NullMarked
package dev.renga.bench.repository;

import org.jspecify.annotations.NullMarked;
