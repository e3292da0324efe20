<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="relay_reduced" name="A relay with more parameters than its data need (reduced)" metaid="meta_relay_reduced">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
  <p>phibar derived this model from “A relay with more parameters than its data need” by reduction. It is not the original model.</p>
  <p>Its estimated parameters are fitted to the measurements of a PEtab problem, so a definition gives only the value that a fit started from.</p>
  <p>The result holds for these experiments alone. It says nothing about other doses, later times or species that were not measured, and a mechanism that was removed may still be real: these data do not need it.</p>
  <h2>Steps</h2>
  <ol>
    <li>Exact tidying removes what is always zero or cannot affect what is observed, and merges parameters that act only together. New parameters: k_activation = k_cat * enzyme.</li>
    <li>No measurement tells the absolute size of some values, so they get new units, in which a parameter is 1. New parameters: k_bypass_scaled = k_bypass * k_induce. In new units: Z_scaled = Z / k_induce.</li>
    <li>k_clear goes to infinity. No longer needed: Z_scaled. Reactions that go: induction, clearance, bypass.</li>
    <li>V_max and K_m go to infinity, with their ratio kept. New parameters: k_synthesis = V_max / K_m. The estimated parameters are refitted.</li>
  </ol>
  <h2>New parameters, in the original&apos;s ids (a species stands for its initial value)</h2>
  <ul>
    <li>k_activation = k_cat * enzyme</li>
    <li>k_synthesis = V_max / K_m</li>
  </ul>
  <h2>Notes on the original model, which may not hold for this one</h2>
  <blockquote>
    
        <p>An example written for phibar. Its data are made up by generate.py, from a model in which Z plays no part, synthesis does not saturate, and k_cat * enzyme is one constant.</p>
      
  </blockquote>
</body>
    </notes>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="X" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="Xp" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="Y" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="dose" value="1" constant="true"/>
      <parameter id="k_off" value="0.5042698892536788" constant="true"/>
      <parameter id="k_decay" value="0.20649909970105096" constant="true"/>
      <parameter id="k_activation" value="0.41045158845375007" constant="true"/>
      <parameter id="k_synthesis" value="2.054702413073663" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="activation" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="X" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Xp" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>k_activation</ci>
              <ci>dose</ci>
              <ci>X</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="deactivation" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="Xp" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="X" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>k_off</ci>
              <ci>Xp</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="synthesis" reversible="false" fast="false">
        <listOfProducts>
          <speciesReference species="Y" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <listOfModifiers>
          <modifierSpeciesReference species="Xp"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>k_synthesis</ci>
              <ci>Xp</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="decay" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="Y" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>k_decay</ci>
              <ci>Y</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
