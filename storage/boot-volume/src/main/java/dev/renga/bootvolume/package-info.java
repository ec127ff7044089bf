/** Takes the drivers of the volume that the framework property {@code renga.boot-volume} names. */
@NullMarked
package dev.renga.bootvolume;

import org.jspecify.annotations.NullMarked;
