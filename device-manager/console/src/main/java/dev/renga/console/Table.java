package dev.renga.console;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Rows of text in aligned columns. A row's last cell may wrap. */
public final class Table {
  /** A longer cell pushes its own row to the right, and leaves the others alone. */
  private static final int WIDEST_COLUMN = 56;

  private static final int GAP = 2;

  private final List<Row> rows = new ArrayList<>();

  private record Row(String indent, List<String> cells) {}

  /** Adds a row. */
  public Table row(String... cells) {
    return indentedRow("", cells);
  }

  /** Adds a row whose further lines, if it wraps, start with {@code indent}. */
  public Table indentedRow(String indent, String... cells) {
    int count = cells.length;
    while (count > 1 && cells[count - 1].isEmpty()) {
      count--;
    }
    rows.add(new Row(indent, Arrays.asList(Arrays.copyOf(cells, count))));
    return this;
  }

  /** Adds a row for each value, of which the first bears the label. */
  public Table field(String label, List<String> values) {
    for (int i = 0; i < values.size(); i++) {
      row(i == 0 ? label : "", values.get(i));
    }
    return this;
  }

  /** Prints the rows. */
  public void print(Output out) {
    int[] widths = new int[rows.stream().mapToInt(row -> row.cells.size()).max().orElse(0)];
    for (Row row : rows) {
      row.cells.replaceAll(out.text()::escape);
      for (int i = 0; i < row.cells.size(); i++) {
        int width = width(row.cells.get(i));
        if (width <= WIDEST_COLUMN && row.cells.size() > 1) {
          widths[i] = Math.max(widths[i], width);
        }
      }
    }
    for (Row row : rows) {
      StringBuilder lead = new StringBuilder();
      int last = row.cells.size() - 1;
      for (int i = 0; i < last; i++) {
        String cell = row.cells.get(i);
        // A column that is empty throughout takes no room.
        if (widths[i] > 0 || !cell.isEmpty()) {
          lead.append(cell).append(" ".repeat(Math.max(0, widths[i] - width(cell)) + GAP));
        }
      }
      if (last == 0) {
        out.line(row.cells.get(0));
      } else {
        out.wrapped(lead.toString(), row.indent, row.cells.get(last));
      }
    }
  }

  private static int width(String cell) {
    return cell.codePointCount(0, cell.length());
  }
}
