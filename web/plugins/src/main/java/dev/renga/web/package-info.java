/** Renga's plug-ins for Felix's tools: the Web Console, Health Checks and Inventory. */
@NullMarked
package dev.renga.web;

import org.jspecify.annotations.NullMarked;
