// Numbers in rows, as LAMMPS takes a vector or an array.
#ifndef CSPMWM_TABLE_H
#define CSPMWM_TABLE_H

#include <algorithm>
#include <vector>

namespace cspmwm {

class Table {
  public:
    // Some styles take the address of the first row even if there is none.
    void resize(size_t rows, size_t columns) {
        count_ = rows;
        columns_ = columns;
        values_.resize(std::max<size_t>(rows, 1) * columns);
    }

    template <class Value> void fill(Value value) {
        for (size_t row = 0; row < count_; row++)
            for (size_t column = 0; column < columns_; column++)
                values_[row * columns_ + column] = value(row, column);
    }

    double *values() { return values_.data(); }
    double **rows() {
        rows_.resize(values_.size() / columns_);
        for (size_t row = 0; row < rows_.size(); row++) rows_[row] = &values_[row * columns_];
        return rows_.data();
    }
    double bytes() const {
        return static_cast<double>((values_.size() + rows_.size()) * sizeof(double));
    }

  private:
    size_t count_ = 0, columns_ = 1;
    std::vector<double> values_;
    std::vector<double *> rows_;
};

} // namespace cspmwm
#endif
