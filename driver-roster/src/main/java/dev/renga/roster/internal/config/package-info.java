/** Configuration files and what their keys mean. Plain Java. */
@NullMarked
package dev.renga.roster.internal.config;

import org.jspecify.annotations.NullMarked;
