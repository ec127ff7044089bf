/** What a bundle holds, installed or in a jar: its clauses, its needs and its bytes. */
@NullMarked
package dev.renga.roster.internal.content;

import org.jspecify.annotations.NullMarked;
