// The prototype economy of Chari, Kehoe and McGrattan (2007), with imported intermediates if
// "trade" is among the macro `wedges`. Quantities are in logs, a head and detrended.
@#define trade = "trade" in wedges
var output hours investment consumption capital gross lambda;
@#if trade
var imports;
@#endif
parameters capital_share depreciation leisure_weight risk_aversion growth user_cost import_share
    substitution_elasticity;
@#for w in wedges
var s_@{w};
varexo e_@{w};
parameters mean_@{w} active_@{w};
  @#for v in wedges
parameters p_@{w}_@{v};
  @#endfor
@#endfor

model;
@#for w in wedges
// An idle wedge stays at its mean in the economy, while its state still drives forecasts.
# wedge_@{w} = mean_@{w} + active_@{w}*(s_@{w} - mean_@{w});
s_@{w} = mean_@{w} + e_@{w}
  @#for v in wedges
    + p_@{w}_@{v}*(s_@{v}(-1) - mean_@{v})
  @#endfor
;
@#endfor
# tax_next = mean_investment + active_investment*(s_investment(+1) - mean_investment);
# inputs = capital_share*capital(-1) + (1 - capital_share)*hours;

// `share` is what capital and labour earn of gross output.
@#if ces
# rho = 1 - 1/substitution_elasticity;
# weight = import_share^(1/substitution_elasticity);
# share = 1 - weight*exp(rho*(imports - gross));
# share_next = 1 - weight*exp(rho*(imports(+1) - gross(+1)));
[name='E1'] gross = inputs + (1 - capital_share)*wedge_efficiency - log(share/(1 - weight))/rho;
@#else
# share = 1 - import_share;
# share_next = share;
[name='E1'] gross = wedge_efficiency + share*inputs
  @#if trade
    + import_share*imports
  @#endif
;
@#endif
@#if trade
[name='E2'] imports = gross + log(import_share) - substitution_elasticity*log(wedge_trade);
1 = exp(output - gross) + exp(imports - gross);
@#else
output = gross;
@#endif
[name='E3'] leisure_weight*exp(consumption - gross + hours)/(1 - exp(hours))
    = (1 - wedge_labour)*(1 - capital_share)*share;
lambda = -risk_aversion*consumption + leisure_weight*(1 - risk_aversion)*log(1 - exp(hours));
[name='E4'] (1 + wedge_investment)*(1 + user_cost - depreciation) = exp(lambda(+1) - lambda)
    *(capital_share*share_next*exp(gross(+1) - capital) + (1 - depreciation)*(1 + tax_next));
[name='E5'] growth = (1 - depreciation)*exp(capital(-1) - capital) + exp(investment - capital);
[name='E6'] 1 = exp(consumption - output) + exp(investment - output) + exp(wedge_government - output);
end;

// Ratios are to gross output.
steady_state_model;
@#for w in wedges
s_@{w} = mean_@{w};
@#endfor
@#if trade
m_y = import_share/mean_trade^substitution_elasticity;
paid = 1 - mean_trade*m_y;
@#else
m_y = 0;
paid = 1;
@#endif
k_y = capital_share*paid/((1 + mean_investment)*user_cost);
@#if ces
power = 1 - 1/substitution_elasticity;
rest = (1 - capital_share)*mean_efficiency - log(paid/(1 - import_share^(1 - power)))/power;
@#elseif trade
rest = (mean_efficiency + import_share*log(m_y))/paid;
@#else
rest = mean_efficiency;
@#endif
y_l = exp((rest + capital_share*log(k_y))/(1 - capital_share));
x_y = (growth - 1 + depreciation)*k_y;
u = (1 - mean_labour)*(1 - capital_share)*paid*y_l/leisure_weight;
hours = log((u + exp(mean_government))/((1 - m_y - x_y)*y_l + u));
gross = hours + log(y_l);
output = gross + log(1 - m_y);
capital = gross + log(k_y);
investment = gross + log(x_y);
consumption = log((1 - m_y - x_y)*exp(gross) - exp(mean_government));
lambda = -risk_aversion*consumption + leisure_weight*(1 - risk_aversion)*log(1 - exp(hours));
@#if trade
imports = gross + log(m_y);
@#endif
end;
